// What has happened to one open wire: a matrix for each row, that is for each choice of the values
// that it remembers. Value i is bit i of the row's number.
#ifndef CV_CIRCUIT_OPEN_TABLE_H
#define CV_CIRCUIT_OPEN_TABLE_H

#include "compiler/circuit/open/output.h"
#include "compiler/circuit/open/polynomial.h"

typedef struct {
    CvSpan span;
    CvKeptValue *values[CV_MAX_REMEMBERED];
    CV_VEC(CvMatrix) rows;
    CvAngle step; // of which all its angles are multiples
    const CvGate *first_gate, *last_gate;
} CvWireTable;

// `table` is all zeros, or has been written out.
void cv_start_table(CvContext *ctx, CvWireTable *table, const CvGate *gate);

// Gives the combination of remembered values that is 1 where `control` holds, and remembers one
// more if need be. False if there is no room for it.
bool cv_remember_control(CvOutput *output, CvWireTable *table, CvControl control,
                         CvCombination *condition);

// Applies `matrix` in the rows in which all the conditions are 1.
void cv_apply_to_table(CvWireTable *table, const CvMatrix *matrix, const CvCombination *conditions,
                       uint32_t condition_count);

// A row is classical if it is a permutation with phases.
bool cv_table_is_classical(const CvWireTable *table);
double cv_classical_share(const CvWireTable *table); // of the rows

// Room to work in, for any number of tables in turn. Start it as all zeros.
typedef struct {
    CV_VEC(uint32_t) superposed, flips, phases;
    CvBitPolynomial polynomial;
} CvTableWriter;

// Writes the gates that do to `wire` what the table does, and drops its values. A run that reaches
// a row that is not classical is unknown at `cause`. False, with nothing written, if a phase cannot
// be told exactly.
bool cv_write_table(CvOutput *output, CvTableWriter *writer, CvWireTable *table, uint32_t wire,
                    const CvGate *cause);

#endif
