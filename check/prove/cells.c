// The symbolic tape. A field that is one cell keeps its normal form. Any other goes bit by bit.
#include <assert.h>

#include "check/prove/path.h"

enum { MOST_REGIONS = 256 };

static void add_region(CvSymRun *run, CvTapeRegion region) {
    CV_EACH (other, run->regions)
        if (region.first < other->end && other->first < region.end)
            return;
    if (region.first < region.end && run->regions.count < MOST_REGIONS)
        CV_PUSH(run->terms->ctx, run->regions, region);
}

// Of views that overlap, the one with the widest fields wins.
void cv_cut_tape(CvSymRun *run) {
    const CvProgram *program = run->image->program;
    const bool *used = cv_views_used(run->terms->ctx, program);
    for (unsigned width = 64; width > 1; width--) {
        for (uint32_t id = 0; id < program->symbols.count; id++) {
            const CvExtent *view = &run->image->views[id];
            CvOperand operand = {CV_VIEW, id, NULL};
            if (used[id] && view->width == width && cv_is_on(program, operand, CV_CAT))
                add_region(
                    run, (CvTapeRegion){view->place,
                                        view->place + width * cv_usable_length(run->image, operand),
                                        width});
        }
    }
}

static CvTapeRegion cell_at(const CvSymRun *run, uint64_t bit) {
    cv_spend_ticks(run->terms, 4 + run->regions.count);
    CV_EACH (region, run->regions) {
        if (bit >= region->first && bit < region->end) {
            uint64_t first = bit - (bit - region->first) % region->width;
            return (CvTapeRegion){first, first + region->width, region->width};
        }
    }
    return (CvTapeRegion){bit, bit + 1, 1};
}

CvSym cv_initial_cell(CvSymRun *run, uint64_t first) {
    return cv_unknown(run->terms, first, cell_at(run, first).width);
}

static CvSym read_cell(CvSymRun *run, const CvPath *path, uint64_t first) {
    CvCell cell = cv_memory_get(&path->tape, first);
    return cell.writer ? cell.value : cv_initial_cell(run, first);
}

CvSym cv_read_tape(CvSymRun *run, const CvPath *path, uint64_t first, unsigned width) {
    CvTapeRegion cell = cell_at(run, first);
    if (first + width <= cell.end)
        return cv_slice(run->terms, read_cell(run, path, cell.first), first - cell.first, width);
    CvSym bits[64];
    for (unsigned i = 0; i < width; i++) {
        cell = cell_at(run, first + i);
        bits[i] = cv_bit(run->terms, read_cell(run, path, cell.first),
                         (unsigned)(first + i - cell.first));
    }
    return cv_from_bits(run->terms, bits, width);
}

void cv_write_tape(CvSymRun *run, CvPath *path, uint64_t first, unsigned width, CvSym value) {
    assert(first + width <= run->image->tape_length);
    for (uint64_t at = first; at < first + width;) {
        CvTapeRegion cell = cell_at(run, at);
        CvSym whole = value;
        if (cell.first != first || cell.width != width) {
            CvSym old[64], new[64];
            cv_take_apart(run->terms, read_cell(run, path, cell.first), old);
            cv_take_apart(run->terms, value, new);
            for (; at < cv_min(cell.end, first + width); at++)
                old[at - cell.first] = new[at - first];
            whole = cv_from_bits(run->terms, old, cell.width);
        }
        cv_memory_set(run->terms, &path->tape, path->owner, cell.first,
                      (CvCell){whole, run->pc + 1});
        at = cell.end;
    }
}
