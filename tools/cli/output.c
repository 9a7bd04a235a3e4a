#include "tools/cli/output.h"

#include <stdio.h>
#include <string.h>

#include "api/circuit/open.h"
#include "api/system/write.h"
#include "tools/cli/options.h"
#include "vm/base/file.h"

bool may_write(Command *command, const char *path) {
    if (cv_was_read(command->ctx, path))
        return !usage_error(command, "writing '%s' would destroy a file that is being read", path);
    return cv_check_writable(command->ctx, path);
}

bool save_program(Command *command, const CvProgram *program, CvForm form, const char *path) {
    if (!may_write(command, path))
        return false;
    CvText bytes = cv_save_program(command->ctx, program, form);
    return cv_write_file(command->ctx, path, bytes.data, bytes.length);
}

static const char *bytecode_beside(CvContext *ctx, const char *source) {
    const char *dot = strrchr(cv_base_name(source), '.');
    return cv_format(ctx, "%.*s.cbc", (int)(dot ? (size_t)(dot - source) : strlen(source)), source);
}

int translate(Command *command, Opener *open, Option listing, CvForm listing_form) {
    CvContext *ctx = command->ctx;
    CvOptions options = {0};
    const char *output = NULL;
    bool lists = false;
    listing.target = &lists;
    ADD_OPTIONS(command,
                {"output", 'o', "F", OPTION_TEXT, &output,
                 "where to write; by default beside the source, as .cbc"},
                listing);
    add_folder_option(command, &options);
    if (listing_form == CV_AS_ASSEMBLY_WITH_SOURCE) // a circuit is a source, so it is for catc
        add_circuit_options(command, &options);
    if (!parse_options(command))
        return command->status;
    const char *path = only_argument(command, "one program");
    const CvProgram *program = path ? open(ctx, path, options.folders) : NULL;
    program = program ? cv_program_for(ctx, program, &options) : NULL;
    if (!program)
        return EXIT_USAGE;
    if (lists && !output)
        return fputs(cv_save_program(ctx, program, listing_form).data, stdout) < 0 ? EXIT_USAGE : 0;
    bool saved = save_program(command, program, lists ? listing_form : CV_AS_BYTECODE,
                              output ? output : bytecode_beside(ctx, path));
    return saved ? 0 : EXIT_USAGE;
}
