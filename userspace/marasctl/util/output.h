/* SPDX-License-Identifier: GPL-2.0-only */
/* Prints text and JSON that may come from the air, so no control code gets through. */
#ifndef MARASCTL_UTIL_OUTPUT_H
#define MARASCTL_UTIL_OUTPUT_H

#include <jansson.h>

#include "marasctl/util/format.h"

/* Replaces each byte that is not printable ASCII by '?'. */
void text_clean(char *text);
/* Prints a clean copy, and returns its width. */
int text_print(const char *text);
/* The same, with the arguments of printf() and a newline at the end. */
#define line_print(...) (text_print(formatted(__VA_ARGS__)), putchar('\n'))
void object_print(json_t *object);

#endif
