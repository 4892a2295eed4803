/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares short forms for what the lab often does with JSON. */
#ifndef UTIL_JSON_H
#define UTIL_JSON_H

#include <jansson.h>

/* These read a member of an object. A missing one gives 0, or NULL. */
double member_number(const json_t *object, const char *key);
json_int_t member_integer(const json_t *object, const char *key);
const char *member_text(const json_t *object, const char *key);

/* JSON holds only UTF-8, so other text loses its bytes beyond ASCII. */
json_t *text_to_json(const char *text);

#endif
