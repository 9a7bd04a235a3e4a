// Angle expressions. They are kept in postfix order, with their constant parts worked out.
#include <math.h>
#include <string.h>

#include "compiler/circuit/qasm/reader.h"

static const struct {
    const char *name;
    double (*function)(double);
} functions[] = {
    {"sin", sin},     {"cos", cos}, {"tan", tan}, {"arcsin", asin}, {"arccos", acos},
    {"arctan", atan}, {"exp", exp}, {"ln", log},  {"log", log},     {"sqrt", sqrt},
};

static uint32_t operand_count(const CvQasmTerm *term) {
    switch (term->kind) {
    case CV_QASM_OPERATOR: return 2;
    case CV_QASM_FUNCTION:
    case CV_QASM_NEGATE: return 1;
    default: return 0;
    }
}

// A term with one operand has it as both.
static CvQasmNumber apply(const CvQasmTerm *term, CvQasmNumber first, CvQasmNumber last) {
    switch (term->kind) {
    case CV_QASM_OPERATOR: return term->operation(first, last);
    case CV_QASM_FUNCTION: return cv_qasm_decimal(term->function(last.value));
    default: return cv_qasm_negate(last);
    }
}

// The last `count` terms, if they are all constants.
static const CvQasmTerm *last_constants(const CvQasmCall *call, uint32_t count) {
    const CvQasmTerm *first = &call->terms.items[call->terms.count - count];
    bool are_constant =
        first->kind == CV_QASM_CONSTANT && first[count - 1].kind == CV_QASM_CONSTANT;
    return are_constant ? first : NULL;
}

void cv_qasm_term(CvQasmReader *reader, CvQasmTerm term) {
    uint32_t count = operand_count(&term);
    const CvQasmTerm *operands = count ? last_constants(&reader->call, count) : NULL;
    if (operands) {
        CvQasmNumber value = apply(&term, operands[0].constant, operands[count - 1].constant);
        term = (CvQasmTerm){CV_QASM_CONSTANT, .constant = value};
        reader->call.terms.count -= count;
    }
    CV_PUSH(reader->ctx, reader->call.terms, term);
}

static bool is_either(CvName name, const char *word, const char *symbol) {
    return strcmp(name, word) == 0 || strcmp(name, symbol) == 0;
}

void cv_qasm_name_term(CvQasmReader *reader, CvName name, CvOrigin origin) {
    CvQasmTerm term = {CV_QASM_CONSTANT, .constant = cv_qasm_decimal(0)};
    uint32_t parameter = cv_qasm_find_parameter(reader, name);
    if (parameter != CV_NONE)
        term = (CvQasmTerm){CV_QASM_PARAMETER, .parameter = parameter};
    else if (is_either(name, "pi", "π"))
        term.constant = cv_qasm_pi_times(1, 1);
    else if (is_either(name, "tau", "τ"))
        term.constant = cv_qasm_pi_times(2, 1);
    else if (is_either(name, "euler", "ℇ"))
        term.constant = cv_qasm_decimal(M_E);
    else
        CV_QASM_ERROR(reader, origin, "there is no parameter or constant '%s'", name);
    cv_qasm_term(reader, term);
}

void cv_qasm_function_term(CvQasmReader *reader, CvName name, CvOrigin origin) {
    CvSuggestion suggestion = {.typed = name};
    for (size_t i = 0; i < CV_COUNT(functions); i++) {
        if (strcmp(functions[i].name, name) == 0) {
            cv_qasm_term(reader, (CvQasmTerm){CV_QASM_FUNCTION, .function = functions[i].function});
            return;
        }
        cv_suggest(&suggestion, functions[i].name);
    }
    CV_QASM_ERROR(reader, origin, "there is no function '%s'%s", name,
                  cv_did_you_mean(reader->ctx, &suggestion));
}

// OpenQASM 3 takes 1/2 as 0, which is seldom what its writer meant.
static void check_division(CvQasmReader *reader, CvOrigin origin) {
    const CvQasmTerm *operands = last_constants(&reader->call, 2);
    if (reader->version != 3 || !operands)
        return;
    CvQasmNumber a = operands[0].constant, b = operands[1].constant;
    if (a.precision == CV_QASM_INTEGER && b.precision == CV_QASM_INTEGER && b.numerator &&
        a.numerator % b.numerator)
        CV_QASM_ERROR(reader, origin,
                      "OpenQASM 3 would drop this division's remainder; write a fraction as 1.0/2");
}

void cv_qasm_operator_term(CvQasmReader *reader, char symbol, CvOrigin origin) {
    CvQasmTerm term = {.kind = CV_QASM_OPERATOR};
    switch (symbol) {
    case '+': term.operation = cv_qasm_add; break;
    case '-': term.operation = cv_qasm_subtract; break;
    case '*': term.operation = cv_qasm_multiply; break;
    case '^': term.operation = cv_qasm_power; break;
    default: term.operation = cv_qasm_divide; check_division(reader, origin);
    }
    cv_qasm_term(reader, term);
}

void cv_qasm_evaluate(CvQasmReader *reader, const CvQasmCall *call, uint32_t parameters) {
    CV_EACH (term, call->terms) {
        CvQasmNumber value;
        if (term->kind == CV_QASM_CONSTANT) {
            value = term->constant;
        } else if (term->kind == CV_QASM_PARAMETER) {
            value = reader->values.items[parameters + term->parameter];
        } else {
            CvQasmNumber last = CV_LAST(reader->values);
            reader->values.count -= operand_count(term);
            value = apply(term, reader->values.items[reader->values.count], last);
        }
        CV_PUSH(reader->ctx, reader->values, value);
    }
}
