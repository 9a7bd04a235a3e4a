#include "tools/cli/wrap/wrapping.h"

#include "tools/cli/terminal.h"
#include "vm/load/bound.h"

bool start_wrapping(Wrapping *wrapping) {
    Command *command = wrapping->command;
    ADD_OPTIONS(command, {"output", 'o', "F", OPTION_TEXT, &wrapping->output,
                          "where to write: a .cbc, or assembly if F ends in .cas"});
    add_setup_options(command, &wrapping->setup);
    if (!parse_options(command))
        return false;
    command->status = EXIT_USAGE;
    wrapping->source = only_argument(command, "one program");
    if (wrapping->source && !wrapping->output)
        return !usage_error(command, "say where to write the new program, with -o");
    wrapping->program = open_program(command, wrapping->source, wrapping->setup.folders);
    return wrapping->program && read_request(command, &wrapping->setup) &&
           check_output(command, wrapping->output);
}

const CvImage *load_original(Wrapping *wrapping) {
    CvLoadRequest request = wrapping->setup.request;
    CvBits input;
    request.any_input = true;
    return cv_load(wrapping->command->ctx, wrapping->program, &request, &input);
}

const CvImage *load_wrapped(Wrapping *wrapping, const CvProgram *wrapped, const CvImage *original) {
    CvContext *ctx = wrapping->command->ctx;
    CvBits input = {.length = original->input_length};
    CvLoadRequest request = {.raw_input = &input, .tape_length = {true, original->tape_length}};
    for (uint32_t id = 0; id < original->program->symbols.count; id++) {
        const CvSymbol *symbol = &original->program->symbols.items[id];
        if (symbol->kind == CV_PARAM && original->symbols[id].known)
            CV_PUSH(ctx, request.defines.members,
                    {.name = symbol->name, .number = original->symbols[id].value});
    }
    return cv_load(ctx, wrapped, &request, &input);
}

CvGiven peak_of(Wrapping *wrapping, const CvImage *image) {
    CvGiven bound = cv_clean_bound(wrapping->command->ctx, image, true);
    return bound.known || image->program != wrapping->program ? bound
                                                              : wrapping->setup.request.clean_limit;
}

bool write_wrapped(Wrapping *wrapping, const CvProgram *wrapped) {
    if (cv_ends_with(wrapping->output, ".cas"))
        return write_listing(wrapping->command, wrapped, false, wrapping->output);
    return write_program(wrapping->command, wrapped, wrapping->source, wrapping->output);
}

static const char *peak_text(Wrapping *wrapping, const CvImage *image) {
    CvContext *ctx = wrapping->command->ctx;
    CvGiven peak = peak_of(wrapping, image);
    if (!peak.known)
        return "recursive";
    const char *bits = grouped(ctx, (uint64_t)peak.value);
    return cv_clean_bound(ctx, image, true).known ? bits : cv_format(ctx, "--clean %s", bits);
}

void print_costs(Wrapping *wrapping, const CvImage *original, const CvImage *wrapped) {
    CvContext *ctx = wrapping->command->ctx;
    const char *row = "%14s %14s";
    print_row("", row, "before", "after");
    print_row("clean bits", row, peak_text(wrapping, original), peak_text(wrapping, wrapped));
    print_row("control bits", row, grouped(ctx, cv_control_bits(original->program)),
              grouped(ctx, cv_control_bits(wrapped->program)));
    print_row("tape bits", row, grouped(ctx, original->tape_length),
              grouped(ctx, wrapped->tape_length));
    print_row("errors", row, grouped(ctx, original->allowed_errors),
              grouped(ctx, wrapped->allowed_errors));
}
