#include "api/report/axis.h"

#include <math.h>

#include "vm/base/arith.h"

CvAxis cv_axis(double least, double most, double ticks, double from, double to) {
    double rough = fmax(1, (most - least) / ticks), unit = pow(10, floor(log10(rough)));
    double tick = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    return (CvAxis){least, most > least ? most : least + 1, tick, from, to};
}

double cv_along(CvAxis axis, double value) {
    return axis.most > axis.least
               ? axis.from + (value - axis.least) / (axis.most - axis.least) * (axis.to - axis.from)
               : axis.from;
}

const char *cv_tick_text(CvContext *ctx, double value, double tick) {
    static const char *const units[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t unit = (size_t)cv_min((uint64_t)(log10(tick * 10) / 3), CV_COUNT(units) - 1);
    if (value == 0 || tick < 1000)
        return cv_format(ctx, "%.0f", value);
    return cv_format(ctx, "%.10g%s", value / pow(1000, (double)unit), units[unit]);
}
