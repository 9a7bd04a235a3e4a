// A face's own words for the flags in messages.
#include <stdlib.h>
#include <string.h>

#include "api/handle/handle.h"

// The two texts follow it in one block. The newest comes first, so it hides one of the same phrase.
static bool add_term(Catvm *vm, void *argument) {
    const CvFaceTerm *given = argument;
    CvContext *ctx = cv_call_context(vm);
    if (!given->phrase || !given->replacement || !cv_can_replace(given->phrase, given->replacement))
        return cv_error(ctx, CV_NOWHERE,
                        "a term needs a phrase and a replacement, which have %%s as often and no "
                        "other %%");
    size_t phrase_size = strlen(given->phrase) + 1;
    size_t replacement_size = strlen(given->replacement) + 1;
    CvFaceTerm *term = malloc(sizeof *term + phrase_size + replacement_size);
    if (!term)
        cv_out_of_memory(ctx);
    char *storage = (char *)(term + 1);
    term->phrase = memcpy(storage, given->phrase, phrase_size);
    term->replacement = memcpy(storage + phrase_size, given->replacement, replacement_size);
    term->next = vm->terms;
    vm->terms = term;
    return true;
}

bool catvm_add_term(Catvm *vm, const char *phrase, const char *replacement) {
    return cv_attempt(vm, add_term, &(CvFaceTerm){.phrase = phrase, .replacement = replacement});
}

void cv_forget_terms(Catvm *vm) {
    while (vm->terms) {
        CvFaceTerm *term = vm->terms;
        vm->terms = term->next;
        free(term);
    }
}
