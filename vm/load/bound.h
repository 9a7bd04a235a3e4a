// The bound has moved, and this header goes once nothing includes it.
#include <vm/analysis/bound.h>
