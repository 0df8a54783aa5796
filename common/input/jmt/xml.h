/* The part of an XML document that a JMT model needs, as a small tree. */
#ifndef BQ_COMMON_INPUT_JMT_XML_H
#define BQ_COMMON_INPUT_JMT_XML_H

#include "common/diag.h"
#include "common/memory.h"

#include <stdint.h>

typedef struct bq_element {
    const char *tag;
    const char *text; /* trimmed; "" in an element with children */
    const struct bq_attribute *attributes;
    const struct bq_element *children;
    const struct bq_element *next;
    uint32_t line;
} bq_element;

/* Parses UTF-8 text. A document type is refused, so no entity is ever declared or fetched. */
bq_status bq_xml_parse(const char *text, const char *file, bq_arena *arena, const bq_element **root,
                       bq_diag *diag);

/* Each of these takes NULL for an element that is not there. */

/* Trimmed; "" if it is missing. */
const char *bq_xml_attribute(const bq_element *element, const char *name);

/* The first child, and the next sibling, with this tag; NULL if there is none. */
const bq_element *bq_xml_child(const bq_element *parent, const char *tag);
const bq_element *bq_xml_next(const bq_element *element, const char *tag);

#define BQ_EACH_CHILD(child, parent, tag)                                                          \
    for (const bq_element *(child) = bq_xml_child((parent), (tag)); (child) != NULL;               \
         (child) = bq_xml_next((child), (tag)))

size_t bq_xml_count(const bq_element *parent, const char *tag);

#endif
