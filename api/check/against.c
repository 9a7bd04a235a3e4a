#include "api/check/against.h"

static bool declares(const CvProgram *program, CvName name, CvSymbolKind kind) {
    uint32_t id = cv_symbol_named(program, name);
    return id != CV_NONE && program->symbols.items[id].kind == kind;
}

static bool takes(const CvProgram *program, CvName name) {
    return declares(program, name, CV_PARAM) || declares(program, name, CV_INPUT);
}

static CvDataset not_only_for(CvContext *ctx, const CvDataset *all, const CvProgram *program,
                              const CvProgram *plain) {
    CvDataset kept = {0};
    CV_EACH (member, all->members)
        if (takes(program, member->name) || !takes(plain, member->name))
            CV_PUSH(ctx, kept.members, *member);
    return kept;
}

CvLoadRequest cv_without_plain_names(CvContext *ctx, CvLoadRequest request,
                                     const CvProgram *program, const CvProgram *plain) {
    request.defines = not_only_for(ctx, &request.defines, program, plain);
    if (request.data) {
        CvDataset data = not_only_for(ctx, request.data, program, plain);
        request.data = cv_copy(ctx, &data, 1, sizeof data);
    }
    return request;
}

static bool names_every_view(const CvDataset *data, const CvProgram *plain) {
    CV_EACH (symbol, plain->symbols) {
        bool given = symbol->kind != CV_INPUT;
        CV_EACH (member, data->members)
            given |= member->name == symbol->name;
        if (!given)
            return false;
    }
    return true;
}

// A file that names all of the plain program's views fills them by name, so that one graph can
// serve a program that reads edges and one that reads a matrix. Otherwise it gets the same bits.
bool cv_load_plain(CvContext *ctx, CvLoadRequest request, const CvProgram *plain, CvCheck *check) {
    const CvImage *image = check->image;
    bool by_name = request.data && !request.raw_input && !check->all_inputs &&
                   names_every_view(request.data, plain) && cv_has_views(plain, CV_INPUT);
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    CvLoadRequest own = {
        .data = data, .raw_input = by_name ? NULL : &check->input, .allowed_errors = {true, 0}};
    if (request.data)
        CV_EACH (member, request.data->members)
            if (by_name ? takes(plain, member->name) : declares(plain, member->name, CV_PARAM))
                CV_PUSH(ctx, data->members, *member);
    CV_EACH (define, request.defines.members)
        if (declares(plain, define->name, CV_PARAM))
            CV_PUSH(ctx, own.defines.members, *define);
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvSymbol *symbol = &image->program->symbols.items[id];
        if (symbol->kind == CV_PARAM && image->symbols[id].known &&
            declares(plain, symbol->name, CV_PARAM))
            CV_PUSH(ctx, own.defines.members,
                    {.name = symbol->name, .number = image->symbols[id].value});
    }
    if (cv_names_tape_length(plain) && (plain->tape.value == CV_NONE || request.tape_length.known))
        own.tape_length = (CvGiven){true, image->tape_length};
    check->plain = cv_load(ctx, plain, &own, &check->plain_input);
    return check->plain != NULL;
}
