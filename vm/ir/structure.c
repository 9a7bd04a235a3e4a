#include "vm/ir/structure.h"

const CvCodeRegion *cv_parent_region(const CvProgram *program, const CvCodeRegion *region) {
    return region->parent == CV_NONE ? NULL : &program->structure->regions.items[region->parent];
}

// It is the last region to start by `pc`, or one round that.
const CvCodeRegion *cv_region_at(const CvProgram *program, uint32_t pc) {
    const CvCodeRegion *region = NULL;
    uint32_t low = 0, high = program->structure ? program->structure->regions.count : 0;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (program->structure->regions.items[middle].first <= pc) {
            region = &program->structure->regions.items[middle];
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    while (region && region->end <= pc)
        region = cv_parent_region(program, region);
    return region;
}

bool cv_is_statement(const CvCodeRegion *region) {
    return region->kind == CV_REGION_STATEMENT || region->kind == CV_REGION_LOOP ||
           region->kind == CV_REGION_WITHIN;
}

const CvCodeRegion *cv_statement_at(const CvProgram *program, uint32_t pc) {
    const CvCodeRegion *region = cv_region_at(program, pc);
    while (region && !cv_is_statement(region))
        region = cv_parent_region(program, region);
    return region;
}

bool cv_starts_statement(const CvProgram *program, uint32_t pc) {
    const CvCodeRegion *statement = cv_statement_at(program, pc);
    return !program->structure || (statement && statement->first == pc);
}
