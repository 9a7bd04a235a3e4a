// Printing C for an image: what the files for operands, instructions and procedures share.
//
// In the C, `v` is the activation and `w` its words; `r12` is word 12 as a variable; `base` is the
// clean bits below the frame, and `calls` the top of the call stack. `budget` is the steps left,
// less those from here to the procedure's end. So only a jump changes it, and only one that goes
// back can use it up.
#ifndef CV_NATIVE_PRINTER_H
#define CV_NATIVE_PRINTER_H

#include <inttypes.h>

#include "vm/run/native/abi.h"
#include "vm/run/native/plan.h"

// What a frame takes of its `room`.
typedef struct {
    uint64_t bits;
    bool for_a_call;
} CvRoom;

typedef struct {
    CvContext *ctx;
    const CvNativePlan *plan;
    const CvImage *image;
    CvText out;
    uint32_t pc, temporaries;
    bool quick;        // whether the function in hand is a quick one (plan.h)
    CvRoom checked;    // the room that it has made sure of since the last jump target
    bool call_is_paid; // whether the steps for its next call have been kept in reserve
    uint32_t counter;  // CV_NONE, or a register of which every index has been checked ahead
    const char *stop;  // the statement that ends the activation just before this instruction
} CvPrinter;

// An operand that has been located.
typedef struct {
    CvOperand operand;
    const char *element;
    uint64_t most;
} CvLocated;

#define CV_LINE(printer, ...) \
    (cv_printf(&(printer)->out, __VA_ARGS__), cv_puts(&(printer)->out, "\n"))

// operand.c
const char *cv_c_number(CvPrinter *printer, uint64_t number);
const char *cv_c_register(CvPrinter *printer, uint32_t reg);
bool cv_c_is_indexed_by(CvOperand operand, uint32_t reg); // and by nothing else
bool cv_c_may_fault(const CvPrinter *printer, CvOperand operand);
CvLocated cv_c_locate(CvPrinter *printer, CvOperand operand, bool touches);
const char *cv_c_value(CvPrinter *printer, const CvLocated *located);   // an expression
const char *cv_c_temporary(CvPrinter *printer, const char *expression); // as a new constant

// `most` is the greatest that the value can be.
void cv_c_store(CvPrinter *printer, const CvLocated *located, const char *value, uint64_t most);

// call.c
void cv_c_alloc(CvPrinter *printer, const CvInstr *alloc);
void cv_c_call(CvPrinter *printer, const CvInstr *call);

// loop.c prints nothing unless a counted loop starts at `head`.
void cv_c_sure_rounds(CvPrinter *printer, uint32_t head);

// instruction.c
const char *cv_c_stop_at(CvPrinter *printer, uint32_t pc);

// The label from which the variables that may be live at `pc` are spilled.
uint32_t cv_c_spill_label(const CvPrinter *printer, uint32_t pc);

// How many instructions are printed as one from `pc`, if they have no jump, call or `alloc`. Or 0.
unsigned cv_c_straight(const CvPrinter *printer, uint32_t pc);

// Notes that the run has come to `pc`, if a check wants to know.
void cv_c_visit(CvPrinter *printer, uint32_t pc);

// Gives how many instructions it has covered: two, if it could save a branch that way.
unsigned cv_c_instruction(CvPrinter *printer, uint32_t pc);

#endif
