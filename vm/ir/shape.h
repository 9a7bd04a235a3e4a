// What a shape says of its values, beyond the fields that the machine sees.
#ifndef CV_IR_SHAPE_H
#define CV_IR_SHAPE_H

#include "vm/ir/program.h"

// Whether the source gives it an index. To the machine, one wide value is an array too.
static inline bool cv_holds_many(const CvShape *shape) {
    return shape->is_wide ? shape->rank > 0 : shape->length != CV_NONE;
}

// Whether the length follows from the dimensions, and the words of a wide view from the width of
// its values: as sizes or, once a wrapper has fixed the sizes, as numbers. A .cbc may hold any.
bool cv_follows_from_dimensions(const CvProgram *program, const CvShape *shape);

// A wide variable is two registers, so that it is charged just its width: an array of the full
// words of its values, and then their top words, in the variable's shape. They are known by having
// one name and one origin, which only reports rely on. This is true of the first.
bool cv_holds_full_words(const CvProgram *program, uint32_t reg);

bool cv_has_wide_views(const CvProgram *program);

#endif
