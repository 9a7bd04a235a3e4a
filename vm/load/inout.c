#include "vm/load/inout.h"

#include <inttypes.h>
#include <stdlib.h>

CvTapeSpan cv_view_span(const CvImage *image, uint32_t view) {
    const CvExtent *extent = &image->views[view];
    uint64_t length = cv_usable_length(image, (CvOperand){CV_VIEW, view, NULL});
    return (CvTapeSpan){extent->place, extent->place + length * extent->width};
}

static int by_first_bit(const void *a, const void *b) {
    uint64_t left = ((const CvTapeSpan *)a)->first, right = ((const CvTapeSpan *)b)->first;
    return (left > right) - (left < right);
}

static void join_spans(CvContext *ctx, CvImage *image) {
    CV_VEC(CvTapeSpan) spans = {0};
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        if (image->program->symbols.items[id].is_inout)
            CV_PUSH(ctx, spans, cv_view_span(image, id));
    if (spans.count)
        qsort(spans.items, spans.count, sizeof(CvTapeSpan), by_first_bit);
    CV_EACH (span, spans) {
        if (image->inout.count && span->first <= CV_LAST(image->inout).end)
            CV_LAST(image->inout).end = cv_max(CV_LAST(image->inout).end, span->end);
        else if (span->first < span->end)
            CV_PUSH(ctx, image->inout, *span);
    }
    CV_EACH (span, image->inout)
        image->inout_bits += span->end - span->first;
}

// The index of the first span that ends after `bit`, or else their count.
static uint32_t span_from(const CvImage *image, uint64_t bit) {
    uint32_t low = 0, high = image->inout.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (image->inout.items[middle].end <= bit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void report_overlap(CvContext *ctx, const CvImage *image, const CvSymbol *borrowed,
                           uint64_t bit) {
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvSymbol *view = &image->program->symbols.items[id];
        CvTapeSpan span = view->is_inout ? cv_view_span(image, id) : (CvTapeSpan){0};
        if (span.first <= bit && bit < span.end) {
            cv_error(ctx, view->origin,
                     "the inout view '%s' overlaps the cat view '%s', at tape bit %" PRIu64,
                     view->name, borrowed->name, bit);
            cv_note(ctx, borrowed->origin, "the bits of '%s' must be given back", borrowed->name);
            return;
        }
    }
}

bool cv_place_inout(CvContext *ctx, CvImage *image) {
    join_spans(ctx, image);
    for (uint32_t id = 0; image->inout_bits && id < image->program->symbols.count; id++) {
        const CvSymbol *view = &image->program->symbols.items[id];
        if (view->kind != CV_CAT || view->is_inout)
            continue;
        CvTapeSpan span = cv_view_span(image, id);
        uint32_t next = span_from(image, span.first);
        uint64_t shared = next < image->inout.count
                              ? cv_max(span.first, image->inout.items[next].first)
                              : span.end;
        if (shared < span.end) {
            report_overlap(ctx, image, view, shared);
            return false;
        }
    }
    return true;
}

uint64_t cv_inout_mask(const CvImage *image, uint64_t first, unsigned width) {
    uint64_t mask = 0, end = first + width;
    for (uint32_t i = span_from(image, first);
         i < image->inout.count && image->inout.items[i].first < end; i++) {
        CvTapeSpan span = image->inout.items[i];
        mask |= cv_mask((unsigned)(cv_min(span.end, end) - first)) ^
                cv_mask((unsigned)(cv_max(span.first, first) - first));
    }
    return mask;
}

uint64_t cv_count_errors(const CvImage *image, const CvFill *initial_tape, CvBits tape) {
    uint64_t errors = cv_fill_distance(initial_tape, tape);
    CV_EACH (span, image->inout) {
        uint64_t end = cv_min(span->end, tape.length); // a run that lacks memory has no tape
        for (uint64_t first = span->first; first < end; first += 64) {
            unsigned width = (unsigned)cv_min(64, end - first);
            errors -= cv_popcount(cv_field_get(tape.words, first, width) ^
                                  cv_fill_read(initial_tape, first, width));
        }
    }
    return errors;
}
