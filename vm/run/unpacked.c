// A state's clean bits as words: changing form, and the slow paths that the fast engines share.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "vm/run/layout.h"
#include "vm/run/recorder.h"

enum { MAX_SAVED_WORDS = 1 << 26 };

bool cv_reserve_saved(CvState *state, uint64_t more) {
    CvUnpacked *unpacked = &state->unpacked;
    uint64_t needed = unpacked->saved_count + more;
    return needed <= unpacked->saved_capacity ||
           cv_grow_words(&unpacked->saved, &unpacked->saved_capacity, needed, MAX_SAVED_WORDS);
}

static bool make_words(const CvLayout *layout, CvState *state) {
    uint64_t *words = state->unpacked.words = calloc(layout->word_count, sizeof *words);
    for (CvExprId id = 0; words && id < layout->image->program->exprs.count; id++)
        if (layout->of_size[id])
            words[layout->of_size[id]] = cv_size_value(layout->image, id);
    return words != NULL;
}

// Copies one frame's registers in either direction, and returns the bit after them. The frame's
// words are at their own places, unless it is suspended in a call that has saved them.
static uint64_t convert_frame(const CvLayout *layout, CvState *state, uint32_t pc,
                              CvWordRange saved, uint64_t bit) {
    const CvImage *image = layout->image;
    CvUnpacked *unpacked = &state->unpacked;
    CvRegSet live = image->program->code.items[pc].live;
    for (uint32_t reg = cv_set_missing(&layout->sets, live, layout->empty); reg != CV_NONE;
         reg = cv_set_next_missing(&layout->sets, live, layout->empty, reg + 1)) {
        unsigned width = image->registers[reg].width;
        uint32_t word = layout->of_register[reg];
        uint64_t *words = saved.count ? &unpacked->saved[unpacked->saved_count + word - saved.first]
                                      : &unpacked->words[word];
        for (uint64_t i = 0; i < image->registers[reg].length; i++, bit += width) {
            if (unpacked->current)
                cv_field_set(state->clean.words, bit, width, words[i]);
            else
                words[i] = cv_field_get(state->clean.words, bit, width);
        }
    }
    unpacked->saved_count += saved.count;
    return bit;
}

static bool convert(const CvLayout *layout, CvState *state) {
    const CvProgram *program = layout->image->program;
    uint64_t bit = 0;
    state->unpacked.saved_count = 0;
    for (uint64_t i = 0; i < state->depth; i++) {
        uint32_t pc = state->calls[i];
        const CvInstr *call = &program->code.items[pc];
        if (!cv_reserve_saved(state, layout->saved[pc].count))
            return false;
        bit = convert_frame(layout, state, pc, layout->saved[pc], bit);
        unsigned site_bits = cv_site_bits(&program->procs.items[call->target]);
        cv_field_set(state->clean.words, bit, site_bits, call->site);
        bit += site_bits;
    }
    bit = convert_frame(layout, state, state->pc, (CvWordRange){0}, bit);
    assert(bit == state->clean.length && "the frames hold just the bits that were counted");
    state->unpacked.current = !state->unpacked.current;
    return true;
}

bool cv_unpack(const CvLayout *layout, CvState *state) {
    CvUnpacked *unpacked = &state->unpacked;
    if (!unpacked->current && !unpacked->too_large)
        unpacked->too_large =
            (!unpacked->words && !make_words(layout, state)) || !convert(layout, state);
    return unpacked->current;
}

void cv_pack(const CvLayout *layout, CvState *state) {
    if (!state->unpacked.current)
        return;
    memset(state->clean.words, 0, cv_words_for(state->clean.length) * sizeof(uint64_t));
    convert(layout, state);
}

// Of a term of an index: a scalar register or an input field.
static bool term_value(const CvLayout *layout, const CvState *state, CvOperand term,
                       uint64_t *value) {
    if (term.kind == CV_REGISTER) {
        *value = state->unpacked.words[layout->of_register[term.id]];
        return true;
    }
    const CvExtent *view = cv_extent(layout->image, term);
    uint64_t element = term.index ? cv_unpacked_index(layout, state, term.index) : 0;
    if (element >= cv_usable_length(layout->image, term))
        return false;
    *value = view->width
                 ? cv_field_get(state->input, view->place + element * view->width, view->width)
                 : 0;
    return true;
}

uint64_t cv_unpacked_index(const CvLayout *layout, const CvState *state, const CvIndex *index) {
    const CvWide *sizes = layout->image->sizes;
    CvWide sum = sizes[index->offset];
    for (uint32_t i = 0; i < index->term_count; i++) {
        uint64_t value;
        if (!term_value(layout, state, index->terms[i].operand, &value))
            return UINT64_MAX;
        sum += sizes[index->terms[i].factor] * value;
    }
    return sum < 0 || sum > UINT64_MAX ? UINT64_MAX : (uint64_t)sum;
}

static void exchange_saved(CvUnpacked *unpacked, CvWordRange range) {
    for (uint32_t i = 0; i < range.count; i++) {
        uint64_t *saved = &unpacked->saved[unpacked->saved_count - range.count + i], word = *saved;
        *saved = unpacked->words[range.first + i];
        unpacked->words[range.first + i] = word;
    }
}

bool cv_unpacked_result(const CvLayout *layout, CvState *state, uint32_t pc, uint64_t value) {
    const CvInstr *call = &layout->image->program->code.items[pc];
    CvOperand result = call->operands[call->operand_count - 1];
    const CvExtent *extent = cv_extent(layout->image, result);
    exchange_saved(&state->unpacked, layout->saved[pc]);
    uint64_t element = result.index ? cv_unpacked_index(layout, state, result.index) : 0;
    bool inside = element < cv_usable_length(layout->image, result);
    if (inside && extent->width && result.kind == CV_REGISTER) {
        state->unpacked.words[layout->of_register[result.id] + element] =
            value & cv_mask(extent->width);
    } else if (inside && extent->width) {
        uint64_t first = extent->place + element * extent->width;
        if (state->watch)
            cv_watch_field(state->watch, first, extent->width);
        if (state->recorder)
            cv_store_and_note(state, first, extent->width, value);
        else
            cv_field_set(state->tape.words, first, extent->width, value);
    }
    exchange_saved(&state->unpacked, layout->saved[pc]);
    return inside;
}
