#include "vm/run/lanes/memory.h"

#include "vm/base/map.h"
#include "vm/load/inout.h"

enum { MOST_CHOICES = 256 }; // of an element, by an index that differs from lane to lane

typedef struct {
    uint64_t kind; // of the three below
    uint32_t depth, id;
    uint64_t element;
} CellKey;

enum { OF_REGISTER, OF_TAPE, OF_RECORD };

CvNodeId cv_content_of(const CvLaneMemory *memory, CvContents contents, uint32_t cell) {
    if (cell < contents.count && contents.items[cell] != CV_NONE)
        return contents.items[cell];
    const CvLaneCell *unwritten = &memory->cells.items[cell];
    return memory->zeroes_borrowed && unwritten->is_borrowed ? CV_NODE_0 : unwritten->initial;
}

void cv_set_content(const CvLaneMemory *memory, CvContents *contents, uint32_t cell,
                    CvNodeId value) {
    while (contents->count <= cell)
        CV_PUSH(memory->graph->ctx, *contents, CV_NONE);
    contents->items[cell] = value;
}

static uint32_t cell_at(CvLaneMemory *memory, CellKey key) {
    uint32_t *id = cv_map_slot(memory->graph->ctx, &memory->cell_ids, &key, sizeof key);
    if (*id == CV_NONE) {
        *id = memory->cells.count;
        memory->graph->effort_left--;
        CV_PUSH(memory->graph->ctx, memory->cells, {.initial = CV_NODE_0});
    }
    return *id;
}

uint32_t cv_record_cell(CvLaneMemory *memory, CvRecordCell kind, uint64_t number) {
    return cell_at(memory, (CellKey){.kind = OF_RECORD, .id = kind, .element = number});
}

static uint32_t register_cell(const CvLaneAccess *access, uint32_t reg, uint64_t element) {
    const CvProgram *program = access->image->program;
    uint32_t depth = program->registers.items[reg].proc == program->main ? 0 : access->depth;
    return cell_at(access->memory, (CellKey){OF_REGISTER, depth, reg, element});
}

// The first place after `bit` at which a field starts or ends.
static uint64_t next_cut(const CvImage *image, uint64_t bit) {
    uint64_t cut = UINT64_MAX;
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        if (image->program->symbols.items[id].kind != CV_CAT)
            continue;
        CvTapeSpan span = cv_view_span(image, id);
        unsigned width = image->views[id].width;
        if (span.first < span.end && bit < span.end)
            cut = cv_min(cut,
                         bit < span.first ? span.first : bit + width - (bit - span.first) % width);
    }
    return cut;
}

static uint32_t tape_cell(const CvLaneAccess *access, uint64_t first) {
    CvLaneMemory *memory = access->memory;
    uint32_t id = cell_at(memory, (CellKey){.kind = OF_TAPE, .element = first});
    CvLaneCell *cell = &memory->cells.items[id];
    if (!cell->width) {
        cell->first = first;
        cell->width = (unsigned)(next_cut(access->image, first) - first);
        cell->is_borrowed = !cv_is_inout_bit(access->image, first);
        cell->initial = cv_lane_field(memory->graph, CV_FROM_TAPE, first, cell->width);
        memory->graph->effort_left -= access->image->program->symbols.count / 16;
    }
    return id;
}

static void touch(CvLaneMemory *memory, CvLaneCell *cell, CvNodeId lanes) {
    if (cell->touched == CV_NODE_1 || (memory->zeroes_borrowed && cell->is_borrowed))
        return;
    memory->touches_differ |= lanes != CV_NODE_1;
    for (unsigned bit = 0; bit < cell->width && !memory->touches_differ; bit++)
        CV_PUSH(memory->graph->ctx, memory->first_touched, cell->first + bit);
    cell->is_used = true;
    cell->touched = cv_lane_or(memory->graph, cell->touched, lanes);
}

// `chosen` is the condition on which the element is the one that is meant.
static CvNodeId read_element(CvLaneAccess *access, CvOperand operand, uint64_t element,
                             CvNodeId chosen) {
    CvLaneMemory *memory = access->memory;
    CvLaneGraph *graph = memory->graph;
    if (operand.kind == CV_REGISTER)
        return cv_content_of(memory, *access->contents, register_cell(access, operand.id, element));
    const CvExtent *view = cv_extent(access->image, operand);
    uint64_t first = view->place + element * view->width;
    if (cv_is_on(access->image->program, operand, CV_INPUT))
        return memory->input
                   ? cv_lane_constant(graph, cv_field_get(memory->input, first, view->width))
                   : cv_lane_field(graph, CV_FROM_INPUT, first, view->width);
    CvNodeId value = CV_NODE_0;
    for (unsigned done = 0; done < view->width;) {
        uint32_t id = tape_cell(access, first + done);
        touch(memory, &memory->cells.items[id], cv_lane_and(graph, access->lanes, chosen));
        CvNodeId part = cv_lane_shl(graph, cv_content_of(memory, *access->contents, id), done);
        value = cv_lane_or(graph, value, part);
        done += memory->cells.items[id].width;
    }
    return value;
}

static void write_cell(CvLaneAccess *access, uint32_t cell, CvNodeId value, CvNodeId chosen) {
    CvLaneMemory *memory = access->memory;
    CvNodeId old = cv_content_of(memory, *access->contents, cell);
    cv_set_content(memory, access->contents, cell,
                   cv_lane_select(memory->graph, chosen, value, old));
}

static void write_element(CvLaneAccess *access, CvOperand operand, uint64_t element, CvNodeId value,
                          CvNodeId chosen) {
    CvLaneGraph *graph = access->memory->graph;
    const CvExtent *extent = cv_extent(access->image, operand);
    if (operand.kind == CV_REGISTER) {
        uint32_t cell = register_cell(access, operand.id, element);
        write_cell(access, cell, cv_lane_cut(graph, value, extent->width), chosen);
        return;
    }
    for (unsigned done = 0; done < extent->width;) {
        uint32_t cell = tape_cell(access, extent->place + element * extent->width + done);
        unsigned width = access->memory->cells.items[cell].width;
        write_cell(access, cell, cv_lane_bits(graph, value, done, width), chosen);
        done += width;
    }
}

void cv_set_register(CvLaneAccess *access, uint32_t reg, uint64_t element, CvNodeId value) {
    write_element(access, (CvOperand){CV_REGISTER, reg, NULL}, element, value, CV_NODE_1);
}

// Sets `lowest` and `index`. False if the index can range over more than 64 bits.
static bool add_up_index(CvLaneAccess *access, const CvIndex *index, CvLanePlace *place) {
    CvLaneGraph *graph = access->memory->graph;
    CvWide range = 0;
    place->lowest = access->image->sizes[index->offset];
    for (uint32_t i = 0; i < index->term_count; i++) {
        CvWide factor = access->image->sizes[index->terms[i].factor];
        CvNodeId term = cv_lane_locate(access, index->terms[i].operand).value;
        uint64_t most = cv_node_at(graph, term).most;
        if (factor < 0 ||
            cv_lane_is_constant(graph, term)) { // so the term counts down from its most
            place->lowest += factor * most;
            term = cv_lane_sub(graph, cv_lane_constant(graph, most), term);
        }
        uint64_t stride = (uint64_t)(factor < 0 ? -factor : factor);
        range += (CvWide)stride * cv_node_at(graph, term).most;
        term = cv_lane_mul(graph, term, cv_lane_constant(graph, stride));
        place->index = cv_lane_add(graph, place->index, term);
    }
    return range < UINT64_MAX;
}

static CvNodeId index_of(CvLaneGraph *graph, const CvLanePlace *place, uint64_t element) {
    return cv_lane_constant(graph, (uint64_t)(element - place->lowest));
}

static CvNodeId is_element(CvLaneGraph *graph, const CvLanePlace *place, uint64_t element) {
    if (place->end - place->first == 1) // any other is a fault
        return CV_NODE_1;
    graph->effort_left--;
    return cv_lane_equal(graph, place->index, index_of(graph, place, element));
}

// Sets `first` and `end`, and gives the condition on which the element is not among them.
static CvNodeId find_elements(CvLaneAccess *access, CvLanePlace *place) {
    CvLaneGraph *graph = access->memory->graph;
    if (place->operand.index && !add_up_index(access, place->operand.index, place))
        return CV_NODE_1;
    CvWide first = place->lowest < 0 ? 0 : place->lowest;
    CvWide end = place->lowest + cv_node_at(graph, place->index).most + 1;
    uint64_t usable = cv_usable_length(access->image, place->operand);
    end = end < usable ? end : usable;
    if (first >= end || end - first > MOST_CHOICES)
        return CV_NODE_1;
    place->first = (uint64_t)first;
    place->end = (uint64_t)end;
    CvNodeId is_below = cv_lane_less(graph, place->index, index_of(graph, place, place->first));
    CvNodeId is_above = cv_lane_less(graph, index_of(graph, place, place->end - 1), place->index);
    return cv_lane_or(graph, is_below, is_above);
}

CvLanePlace cv_lane_locate(CvLaneAccess *access, CvOperand operand) {
    CvLaneGraph *graph = access->memory->graph;
    CvLanePlace place = {.operand = operand, .index = CV_NODE_0, .value = CV_NODE_0};
    if (operand.kind == CV_SIZE) {
        place.value = cv_lane_constant(graph, cv_size_value(access->image, operand.id));
        return place;
    }
    CvNodeId is_outside = find_elements(access, &place);
    access->faults = cv_lane_or(graph, access->faults, is_outside);
    if (!cv_extent(access->image, operand)->width)
        place.end = place.first;
    for (uint64_t element = place.first; element < place.end; element++) {
        CvNodeId chosen = is_element(graph, &place, element);
        CvNodeId value = read_element(access, operand, element, chosen);
        place.value =
            element == place.first ? value : cv_lane_select(graph, chosen, value, place.value);
    }
    return place;
}

void cv_lane_store(CvLaneAccess *access, const CvLanePlace *place, CvNodeId value) {
    for (uint64_t element = place->first; element < place->end; element++)
        write_element(access, place->operand, element, value,
                      is_element(access->memory->graph, place, element));
}
