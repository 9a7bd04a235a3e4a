// Unsigned numbers that depend on the tape. Terms are shared, so equal forms are equal pointers,
// and a term's parts are older than it is.
//
// Dead terms are freed (collect.h), by a rule under which a holder need not declare its roots:
// - Nothing is freed but at a safe point, between two instructions of a symbolic run, and nothing
//   that is older than that run. So a local variable is always safe.
// - cv_count_memory and cv_take_memory keep for good all that exists at the next safe point. So is
//   whatever else holds a term, its id or a CvMemory, if it counts its memory in the instruction in
//   which it takes hold. Code that counts none then must call cv_keep or cv_keep_all.
// - An id is never used again, so a stale key matches nothing, and `all` has NULL in its place.
#ifndef CV_PROVE_TERM_H
#define CV_PROVE_TERM_H

#include <assert.h>

#include "check/prove/heap.h"
#include "vm/base/arith.h"
#include "vm/base/cancel.h"
#include "vm/base/context.h"
#include "vm/ir/opcodes.h"
#include "vm/load/image.h"

typedef struct CvFormula CvFormula;

// A term, or if there is none, the number.
typedef struct {
    const CvFormula *term;
    uint64_t number;
} CvSym;

typedef enum {
    CV_WORDS,    // integers mod 2^modulus
    CV_FIELD,    // polynomials over GF(2) mod the modulus; with the modulus 0, only xor
    CV_RESIDUES, // integers mod the modulus
    CV_BOOLEANS, // GF(2)
} CvRingKind;

typedef struct {
    CvRingKind kind;
    uint64_t modulus;
} CvRing;

typedef struct {
    uint64_t key, value;
} CvEntry;

typedef enum {
    CV_T_UNKNOWN,   // `detail` bits of the tape from `ring.modulus`, or of a stream
    CV_T_SUM,       // entries: a monomial and its coefficient; for booleans, 64 monomials as a mask
    CV_T_BITS,      // entries: the bits, lowest first, as arguments
    CV_T_OPERATION, // entries: the operands d, a, b and p of the opcode `detail`, as arguments
} CvFormulaKind;

// Where an unknown comes from.
typedef enum {
    CV_FROM_BORROWED = 1,
    CV_FROM_INOUT = 2,
    CV_FROM_STREAM = 4,  // coins or a witness
    CV_FROM_CALLER = 64, // in a summary: whatever a call may find there
    CV_FROM_INPUT = 128,
    CV_FROM_TAPE = CV_FROM_BORROWED | CV_FROM_INOUT,
} CvUnknownSource;

// As an argument, an entry is a term's id and 0, or 0 and a number.
struct CvFormula {
    CvFormulaKind kind;
    CvRing ring; // of a sum; an operation's modulus is its destination's width
    uint32_t detail, count;
    const CvEntry *entries;

    // These follow from the above.
    uint64_t most;
    uint64_t ticks;     // what one evaluation costs, given the values of its parts
    uint32_t id, depth; // ids count from 1
    uint8_t sources;    // of the unknowns that it is made of
    bool is_product;    // it first arose as one
    bool is_heavy;      // its monomials are too large to multiply further
    bool is_kept;       // it is never freed
    bool is_marked;     // the collection in hand has reached it
    uint64_t hash;
};

// A monomial's entries are an atom's id and its exponent. Monomial 0 is the empty one.
typedef struct {
    const CvEntry *factors;
    uint32_t count;
} CvMonomial;

#define CV_FIRST_STREAM_BIT ((uint64_t)1 << 40)
#define CV_FIRST_INPUT_BIT ((uint64_t)1 << 48)

// What an instruction does with a long sum that it adds; see long_sums.h.
typedef struct {
    enum { CV_OPEN_SUMS, CV_WATCH_SUMS, CV_ADD_SUMS_WHOLE } way;
    uint32_t length; // past which a sum is long
    bool met;        // one was, while they were watched, and the run has given up
    uint64_t added_whole, bits_settled;
} CvLongSums;

#define CV_OUT_OF_WORK "the proof's budget of work ran out"
#define CV_OUT_OF_MEMORY "the proof's budget of memory ran out"

// Those that a user can raise. The solver's grows with the work.
typedef enum { CV_BUDGET_OF_WORK = 1, CV_BUDGET_OF_MEMORY = 2, CV_BUDGET_OF_SOLVER = 4 } CvBudget;

typedef struct {
    CvContext *ctx;
    CV_VEC(const CvFormula *) all; // by id
    CV_VEC(CvMonomial) monomials;
    CvMap monomial_ids, bits, words;
    CvMap bases; // of factor.c: ids, by an id and a ring
    const CvFormula **table;
    uint32_t table_size, table_count;
    CvHeap heap;
    // Work that is meant for attempts that write products out. Until a factor is hidden, they would
    // only repeat this run, so it may borrow all of that once its own is spent.
    uint64_t work_to_borrow, work_borrowed;
    CvLongSums long_sums;
    unsigned budgets_spent; // a set of CvBudget: those that something was given up for
    CvEntry *stack;         // for sums that are being worked on
    uint32_t stack_top;
    uint64_t field; // the last modulus that was asked about
    bool is_field;

    // The bit that is 1 on the tapes that the program's assumptions admit. All that is decided is
    // decided for those alone.
    CvSym assumed;
    CvMap facts;         // by a bit's id: the value that it is assumed to have
    unsigned rules_used; // a set of CvRingRule

    uint32_t largest_expanded;  // a factor with more terms is multiplied as one opaque atom
    bool keeps_input_open;      // and that atom leaves out what is of an unknown input alone
    struct CvByCases *by_cases; // NULL unless this is a proof by cases
    uint64_t work_left, bytes_left;
    uint64_t ticks; // spent, and not yet taken from the work
    // With either of these two, bits are kept as gates: sat/gates.h.
    const struct CvSatLibrary *sat;
    bool has_diagrams;
    const CvImage *image; // whose views suggest an order for the diagrams, or NULL
    CvCancel *cancel;
    jmp_buf *escape;
    const char *lost;          // why it has given up
    struct CvCone *spare_cone; // for its owner to close
} CvTerms;

// A unit of work is about 20 ns, and a tick about one round of a simple loop. Every loop that the
// program or its terms can make long must spend one or the other, which also notices an interrupt.
enum { CV_TICKS_PER_WORK = 16, CV_TICKS_OF_A_LOOKUP = 16 };

// A stack is large, so one serves for many sets of terms in turn.
CvEntry *cv_new_entry_stack(CvContext *ctx);

// For terms that are all zeros but for their settings, from `largest_expanded` on.
void cv_terms_init(CvTerms *terms, CvContext *ctx, CvEntry *stack);

// Each unwinds to `escape` if it must give up.
_Noreturn void cv_lose_track(CvTerms *terms, const char *why);
void cv_spend(CvTerms *terms, uint64_t work);
void cv_count_memory(CvTerms *terms, size_t bytes);
void *cv_take_memory(CvTerms *terms, size_t bytes);
CvEntry *cv_push_entries(CvTerms *terms, uint64_t count);

// For a holder that keeps its terms one by one, or that the collector looks through.
void cv_count_own_memory(CvTerms *terms, size_t bytes);
void *cv_take_own_memory(CvTerms *terms, size_t bytes);

// collect.c. Memory that is not zeroed, for terms and the nodes of a CvMemory.
void *cv_take_block(CvTerms *terms, size_t bytes);
void cv_free_block(CvTerms *terms, void *block, size_t bytes);

// For the collector.
void cv_free_term(CvTerms *terms, CvFormula *term);

static inline void cv_mark_term(const CvFormula *term) {
    assert(!term || term->id != CV_NONE); // it has been freed
    if (term)
        ((CvFormula *)term)->is_marked = true;
}

// With its parts.
static inline void cv_keep(CvSym a) {
    assert(!a.term || a.term->id != CV_NONE);
    if (a.term)
        ((CvFormula *)a.term)->is_kept = true;
}

static inline void cv_keep_all(CvTerms *terms) {
    terms->heap.keeps_all = true;
}

static inline bool cv_keeps_gates(const CvTerms *terms) {
    return terms->sat || terms->has_diagrams;
}

static inline void cv_spend_ticks(CvTerms *terms, uint64_t ticks) {
    terms->ticks += ticks;
    if (terms->ticks >= CV_TICKS_PER_WORK) {
        uint64_t work = terms->ticks / CV_TICKS_PER_WORK;
        terms->ticks %= CV_TICKS_PER_WORK;
        cv_spend(terms, work);
    }
}

// What one product costs beyond a machine's own: a division, or a loop over the modulus's bits.
static inline uint64_t cv_product_ticks(CvRing ring) {
    return ring.kind == CV_RESIDUES ? 8
           : ring.kind == CV_FIELD  ? 2 * cv_bit_length(ring.modulus)
                                    : 0;
}

// The shared copy of a formula whose first five members, `most` and the last two flags are set.
CvSym cv_intern_formula(CvTerms *terms, CvFormula formula);
uint32_t cv_monomial(CvTerms *terms, const CvEntry *factors, uint32_t count);

CvSym cv_unknown(CvTerms *terms, CvUnknownSource source, uint64_t first, unsigned width);

// An uninterpreted operation, which sums take as an atom. `most` bounds its value.
CvSym cv_opaque(CvTerms *terms, CvOpcode op, unsigned width, const CvSym operands[4],
                uint64_t most);

// Visits the terms that a formula is made of.
typedef void CvPartVisitor(void *data, const CvFormula *part);
void cv_visit_parts(const CvTerms *terms, const CvFormula *formula, CvPartVisitor *visit,
                    void *data);

// Steps through a sum's monomials. Start it as {.sum = sum}.
typedef struct {
    const CvFormula *sum;
    uint32_t next;
    uint64_t pending; // of the last mask
    uint64_t monomial, coefficient;
} CvSummands;

bool cv_next_summand(CvSummands *summands);

static inline CvSym cv_known(uint64_t number) {
    return (CvSym){NULL, number};
}

static inline CvSym cv_term(const CvFormula *term) {
    return (CvSym){term, 0};
}

static inline bool cv_same(CvSym a, CvSym b) {
    return a.term == b.term && a.number == b.number;
}

static inline bool cv_is(CvSym a, uint64_t number) {
    return !a.term && a.number == number;
}

static inline unsigned cv_sources(CvSym a) {
    return a.term ? a.term->sources : 0;
}

static inline uint64_t cv_most(CvSym a) {
    return a.term ? a.term->most : a.number;
}

static inline unsigned cv_sym_width(CvSym a) {
    return cv_bit_length(cv_most(a));
}

static inline CvEntry cv_as_argument(CvSym a) {
    assert(!a.term || a.term->id != CV_NONE);
    return (CvEntry){a.term ? a.term->id : 0, a.number};
}

static inline CvSym cv_argument(const CvTerms *terms, const CvFormula *formula, uint32_t position) {
    CvEntry entry = formula->entries[position];
    return (CvSym){terms->all.items[entry.key], entry.value};
}

static inline bool cv_is_sum(CvSym a, CvRingKind kind) {
    return a.term && a.term->kind == CV_T_SUM && a.term->ring.kind == kind;
}

static inline bool cv_is_operation(CvSym a, CvOpcode op) {
    return a.term && a.term->kind == CV_T_OPERATION && a.term->detail == op;
}

#endif
