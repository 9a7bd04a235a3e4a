// A handle's files, folders and options. Each is a copy from malloc, freed when it is replaced.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api/handle/handle.h"

typedef struct {
    const char *name, *text;
    const void *bytes;
    uint64_t number;
    unsigned which;
} Setting;

static void *allocate(Catvm *vm, size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory)
        cv_out_of_memory(cv_call_context(vm));
    return memory;
}

// `text` may be NULL.
static void replace_text(Catvm *vm, const char **slot, const char *text) {
    const char *copy = text ? memcpy(allocate(vm, strlen(text) + 1, 1), text, strlen(text)) : NULL;
    free((void *)*slot);
    *slot = copy;
}

static void add_text(Catvm *vm, CvStrings *list, const char *text) {
    const char **items = realloc((void *)list->items, (list->count + 1) * sizeof *items);
    if (!items)
        cv_out_of_memory(cv_call_context(vm));
    list->items = items;
    items[list->count] = NULL;
    replace_text(vm, &items[list->count], text);
    list->count++;
}

static void empty_list(CvStrings *list) {
    CV_EACH (text, *list)
        free((void *)*text);
    free((void *)list->items);
    *list = (CvStrings){0};
}

static void *slot_of(Catvm *vm, const CvOptionInfo *option) {
    return (char *)&vm->options + option->offset;
}

static CvBits *bits_of(Catvm *vm, unsigned which) {
    switch ((CatvmBits)which) {
    case CATVM_BITS_INPUT: return &vm->options.input_bits;
    case CATVM_BITS_TAPE: return &vm->options.tape_bits;
    case CATVM_BITS_COINS: return &vm->options.coin_bits;
    case CATVM_BITS_WITNESS: return &vm->options.witness_bits;
    case CATVM_BITS_OVER_TAPE: return &vm->options.bits_over_tape;
    }
    return NULL;
}

void cv_forget_settings(Catvm *vm) {
    for (const CvOptionInfo *option = cv_option_table; option->name; option++) {
        if (option->kind == CV_OPTION_TEXT)
            replace_text(vm, slot_of(vm, option), NULL);
        else if (option->kind == CV_OPTION_LIST)
            empty_list(slot_of(vm, option));
    }
    for (unsigned which = CATVM_BITS_INPUT; which <= CATVM_BITS_OVER_TAPE; which++)
        free(bits_of(vm, which)->words);
    replace_text(vm, &vm->options.data_text, NULL);
    vm->options = (CvOptions){.folders = vm->options.folders};
}

// Files

static void remove_file(CvMemoryFile **link) {
    CvMemoryFile *file = *link;
    *link = file->next;
    free(file);
}

void cv_forget_files(Catvm *vm) {
    while (vm->files)
        remove_file(&vm->files);
    empty_list(&vm->options.folders);
}

// The path and the bytes follow it in one block.
static CvMemoryFile *new_file(Catvm *vm, const char *path, const void *bytes, size_t size) {
    size_t path_size = strlen(path) + 1;
    if (size > PTRDIFF_MAX)
        cv_out_of_memory(cv_call_context(vm));
    CvMemoryFile *file = allocate(vm, 1, sizeof *file + path_size + size);
    char *storage = (char *)(file + 1);
    file->path = memcpy(storage, path, path_size);
    file->bytes = memcpy(storage + path_size, bytes, size);
    file->size = size;
    return file;
}

static bool add_file(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    if (!setting->name)
        return cv_error(cv_call_context(vm), CV_NOWHERE, "the path is NULL");
    CvMemoryFile **link = &vm->files;
    while (*link && strcmp((*link)->path, setting->name) != 0)
        link = &(*link)->next;
    CvMemoryFile *file = setting->bytes
                             ? new_file(vm, setting->name, setting->bytes, (size_t)setting->number)
                             : NULL;
    if (*link)
        remove_file(link);
    if (file) {
        file->next = *link;
        *link = file;
    }
    vm->must_reload = true;
    return true;
}

bool catvm_add_file(Catvm *vm, const char *path, const void *bytes, size_t size) {
    return cv_attempt(vm, add_file, &(Setting){.name = path, .bytes = bytes, .number = size});
}

static bool add_folder(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    if (setting->name)
        add_text(vm, &vm->options.folders, setting->name);
    else
        empty_list(&vm->options.folders);
    return true;
}

bool catvm_add_folder(Catvm *vm, const char *path) {
    return cv_attempt(vm, add_folder, &(Setting){.name = path});
}

// Options

// In a list of texts such as NAME=VALUE, a later one replaces one of the same name.
static void define(Catvm *vm, CvStrings *list, const char *text) {
    size_t name_and_sign = strcspn(text, "=") + 1;
    for (uint32_t i = 0; i < list->count; i++) {
        if (strncmp(list->items[i], text, name_and_sign) == 0) {
            replace_text(vm, &list->items[i], text);
            return;
        }
    }
    add_text(vm, list, text);
}

static bool store_option(Catvm *vm, const char *name, const char *value) {
    CvContext *ctx = cv_call_context(vm);
    const CvOptionInfo *option = cv_find_option(ctx, name);
    if (!option)
        return false;
    void *slot = slot_of(vm, option);
    CvGiven number = {.known = value != NULL};
    switch (option->kind) {
    case CV_OPTION_FLAG: *(bool *)slot = value != NULL; break;
    case CV_OPTION_TEXT: replace_text(vm, slot, value); break;
    case CV_OPTION_NUMBER:
        if (value && !cv_parse_size(ctx, cv_in_terms(ctx, cv_format(ctx, "--%s", name)), value,
                                    false, &number.value))
            return false;
        *(CvGiven *)slot = number;
        break;
    case CV_OPTION_LIST:
        if (value && slot == &vm->options.ensure)
            add_text(vm, slot, value);
        else if (value)
            define(vm, slot, value);
        else
            empty_list(slot);
        break;
    }
    vm->must_reload |= option->decides_loading;
    return true;
}

static bool set_option(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    return cv_needs_program(vm) &&
           store_option(vm, setting->name ? setting->name : "", setting->text);
}

bool catvm_set_option(Catvm *vm, const char *name, const char *value) {
    return cv_attempt(vm, set_option, &(Setting){.name = name, .text = value});
}

static bool set_number(Catvm *vm, void *argument) {
    static const char *const names[] = {[CATVM_SET_CLEAN] = "clean",
                                        [CATVM_SET_CAT] = "cat",
                                        [CATVM_SET_ERRORS] = "errors",
                                        [CATVM_SET_MAX_STEPS] = "max-steps",
                                        [CATVM_SET_SEED] = "seed"};
    const Setting *setting = argument;
    CvContext *ctx = cv_call_context(vm);
    if (!cv_needs_program(vm))
        return false;
    if (setting->which == CATVM_SET_NATIVE)
        return store_option(vm, "engine", setting->number ? "auto" : NULL);
    if (setting->which >= CV_COUNT(names))
        return cv_error(ctx, CV_NOWHERE, "there is no setting %u", setting->which);
    return store_option(vm, names[setting->which], cv_decimal(ctx, setting->number));
}

bool catvm_set(Catvm *vm, CatvmSetting setting, uint64_t value) {
    return cv_attempt(vm, set_number, &(Setting){.which = setting, .number = value});
}

static bool set_param(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    CvContext *ctx = cv_call_context(vm);
    if (!cv_needs_program(vm))
        return false;
    CvSuggestion suggestion = {.typed = setting->name ? setting->name : ""};
    CV_EACH (symbol, vm->program->symbols) {
        if (symbol->kind != CV_PARAM)
            continue;
        if (strcmp(symbol->name, suggestion.typed) == 0)
            return store_option(
                vm, "define",
                cv_format(ctx, "%s=%" PRId64, symbol->name, (int64_t)setting->number));
        cv_suggest(&suggestion, symbol->name);
    }
    return cv_error(ctx, CV_NOWHERE, "the program has no parameter '%s'%s", suggestion.typed,
                    cv_did_you_mean(ctx, &suggestion));
}

bool catvm_set_param(Catvm *vm, const char *name, int64_t value) {
    return cv_attempt(vm, set_param, &(Setting){.name = name, .number = (uint64_t)value});
}

static bool set_bits(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    CvContext *ctx = cv_call_context(vm);
    CvBits *slot = bits_of(vm, setting->which), bits = {0};
    if (!cv_needs_program(vm))
        return false;
    if (!slot)
        return cv_error(ctx, CV_NOWHERE, "there is no string of bits %u", setting->which);
    if (setting->bytes) {
        bits.length = setting->number;
        if (bits.length > CV_MAX_TAPE_BITS)
            return cv_error(ctx, CV_NOWHERE, "%" PRIu64 " bits are past the limit of 2^34 bits",
                            bits.length);
        bits.words = allocate(vm, cv_words_for(bits.length), sizeof *bits.words);
        memcpy(bits.words, setting->bytes, (size_t)((bits.length + 7) / 8));
        bits.words[bits.length / 64] &= cv_mask(bits.length % 64);
    }
    // An image holds no input, and depends only on its length.
    if (setting->which == CATVM_BITS_INPUT)
        vm->must_reload |= !slot->words || !bits.words || slot->length != bits.length;
    free(slot->words);
    *slot = bits;
    return true;
}

bool catvm_set_bits(Catvm *vm, CatvmBits which, const void *bytes, uint64_t bit_count) {
    return cv_attempt(vm, set_bits,
                      &(Setting){.which = which, .bytes = bytes, .number = bit_count});
}

static bool set_data(Catvm *vm, void *argument) {
    const Setting *setting = argument;
    if (!cv_needs_program(vm))
        return false;
    replace_text(vm, &vm->options.data_text, setting->text);
    vm->must_reload = true;
    return true;
}

bool catvm_set_data(Catvm *vm, const char *json) {
    return cv_attempt(vm, set_data, &(Setting){.text = json});
}
