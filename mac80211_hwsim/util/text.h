/* SPDX-License-Identifier: GPL-2.0-only */
/* Builds, measures and prints short texts. */
#ifndef UTIL_TEXT_H
#define UTIL_TEXT_H

#include <stdio.h>

/* Like snprintf() at the end of a string. Returns -1 if it was cut short. */
int text_append(char *text, size_t size, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
/* Cuts white space off both ends, in place. */
char *text_trim(char *text);
/* Counts the characters in UTF-8 text, which is near enough to its width. */
int text_width(const char *text);
/* Replaces control codes, since names from files must not steer a terminal. */
void text_print(const char *text, FILE *out);

#endif
