#include "check/lanes/seats.h"

#include <assert.h>

typedef struct CvCountedField {
    uint32_t row;
    uint64_t bits; // of the number
} CountedField;

// Slicing random tapes a bit at a time would take longer than running them, so it is done for 64
// tapes together.
typedef struct CvSlicedWord {
    uint64_t word;
    uint32_t rows[64];    // by bit; 0 if the kernel does not read it
    uint64_t waiting[64]; // by seat, mod 64
} SlicedWord;

static void add_sliced_field(CvSeats *seats, const CvRowStart *field) {
    uint32_t at = 0;
    while (at < seats->sliced_words.count &&
           seats->sliced_words.items[at].word != field->number / 64)
        at++;
    if (at == seats->sliced_words.count)
        CV_PUSH(seats->explorer->ctx, seats->sliced_words, {.word = field->number / 64});
    seats->sliced_words.items[at].rows[field->number % 64] = field->row;
}

// 0 if that bit of the tape is not in the number.
static uint64_t mask_in_number(const CvLaneModel *model, uint64_t tape_bit) {
    for (unsigned place = 0; place < model->enumerated.count; place++)
        if (model->enumerated.items[place] == tape_bit)
            return (uint64_t)1 << place;
    return 0;
}

CvSeats cv_seats_new(const CvExplorer *explorer, const CvLaneModel *model, const CvPlan *plan,
                     unsigned vector_bytes) {
    CvContext *ctx = explorer->ctx;
    const CvKernel *kernel = model->kernel;
    CvSeats seats = {.explorer = explorer, .plan = plan, .model = model};
    seats.block = cv_lane_block_new(ctx, kernel, vector_bytes);
    unsigned free_bits = model->enumerated.count - plan->split_bits;
    seats.order = (unsigned)cv_min(free_bits, cv_clog2(cv_lane_count(kernel)));
    seats.count = cv_lane_count(kernel) >> seats.order;
    seats.holds_whole_unit = seats.order == free_bits;
    seats.held = CV_NEW(ctx, CvTapeSet, seats.count);
    seats.given = CV_NEW(ctx, uint64_t, model->given_widths.count + 1);
    seats.given[CV_GIVEN_PRESENT] = 1;
    CV_EACH (field, kernel->fields) {
        if (field->source == CV_FROM_CALLER && field->number / 64 == CV_GIVEN_PRESENT)
            seats.present_row = field->row;
        if (field->source == CV_FROM_TAPE && plan->coverage == CV_COVER_EXHAUSTIVE)
            CV_PUSH(ctx, seats.counted_fields,
                    {field->row, cv_mask(field->width) * mask_in_number(model, field->number)});
        else if (field->source == CV_FROM_TAPE && kernel->lane_bits == 1)
            add_sliced_field(&seats, field);
        else
            CV_PUSH(ctx, seats.copied_fields, *field);
    }
    assert(seats.present_row);
    return seats;
}

bool cv_expect_answer(CvSeats *seats, const CvAnswer *answer) {
    uint32_t words = seats->model->given_widths.count, printed = answer->output.count;
    if (CV_GIVEN_OUTPUTS + printed > words)
        return false;
    seats->given[CV_GIVEN_RESULT] = answer->result;
    seats->given[CV_GIVEN_OUTPUT_COUNT] = printed;
    for (uint32_t i = 0; CV_GIVEN_OUTPUTS + i < words; i++)
        seats->given[CV_GIVEN_OUTPUTS + i] = i < printed ? answer->output.items[i] : 0;
    for (uint32_t word = 0; word < words; word++)
        if (seats->given[word] > cv_mask(seats->model->given_widths.items[word]))
            return false;
    return true;
}

bool cv_tapes_of_unit(CvSeats *seats, uint64_t unit, const uint64_t *touched, CvTapeSet *tapes) {
    *tapes = (CvTapeSet){.free_bits = cv_mask(seats->model->enumerated.count)};
    for (unsigned i = 0; i < seats->plan->split_bits; i++) {
        if (!seats->touched_masks[i] || seats->touched[i] != touched[i]) {
            seats->touched[i] = touched[i];
            seats->touched_masks[i] = mask_in_number(seats->model, touched[i]);
        }
        if (!seats->touched_masks[i])
            return false;
        tapes->free_bits ^= seats->touched_masks[i];
        tapes->number |= seats->touched_masks[i] * (unit >> i & 1);
    }
    return true;
}

static void fill_counted(CvSeats *seats, CountedField field, CvLaneRange range, CvTapeSet tapes) {
    unsigned place = (unsigned)__builtin_ctzll(field.bits);
    uint64_t base = (tapes.number & field.bits) >> place, patterns[CV_MOST_LANE_ORDER];
    uint64_t rest = tapes.free_bits;
    for (unsigned bit = 0; bit < range.order; bit++, rest &= rest - 1)
        patterns[bit] = (rest & -rest & field.bits) >> place;
    cv_count_through_lanes(&seats->block, field.row, range, base, patterns);
}

static void slice_waiting_tapes(CvSeats *seats, uint32_t last_seat) {
    CV_EACH (word, seats->sliced_words) {
        cv_transpose(word->waiting);
        for (unsigned bit = 0; bit < 64; bit++)
            if (word->rows[bit])
                cv_row_at(&seats->block, word->rows[bit])[last_seat / 64] = word->waiting[bit];
    }
}

// Most fields are as they were for the seat's last unit, and are left alone.
void cv_fill_seat(CvSeats *seats, uint32_t seat, CvTapeSet tapes) {
    CvLaneRange range = cv_lanes_of_seat(seats, seat);
    CvTapeSet held = seats->held[seat];
    uint64_t changed = held.free_bits == tapes.free_bits ? held.number ^ tapes.number : UINT64_MAX;
    seats->held[seat] = tapes;
    CV_EACH (field, seats->counted_fields)
        if (field->bits & changed)
            fill_counted(seats, *field, range, tapes);
    CV_EACH (word, seats->sliced_words)
        word->waiting[seat % 64] = seats->explorer->tape.words[word->word];
    if (seat % 64 == 63)
        slice_waiting_tapes(seats, seat);
    const uint64_t *sources[] = {[CV_FROM_TAPE] = seats->explorer->tape.words,
                                 [CV_FROM_INPUT] = seats->explorer->input.words,
                                 [CV_FROM_CALLER] = seats->given};
    CV_EACH (field, seats->copied_fields) {
        uint64_t value = cv_field_get(sources[field->source], field->number, field->width);
        if (!range.order)
            cv_set_lane(&seats->block, field->row, range.first, value);
        else if (cv_lane_value(&seats->block, field->row, range.first) != value)
            cv_fill_lanes(&seats->block, field->row, range, value);
    }
}

void cv_close_seats(CvSeats *seats, uint32_t filled) {
    if (filled % 64)
        slice_waiting_tapes(seats, filled - 1);
    for (uint32_t seat = filled; seat < seats->count; seat++)
        cv_empty_seat(seats, seat);
}

void cv_empty_seat(CvSeats *seats, uint32_t seat) {
    cv_fill_lanes(&seats->block, seats->present_row, cv_lanes_of_seat(seats, seat), 0);
}
