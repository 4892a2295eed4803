/* SPDX-License-Identifier: GPL-2.0-only */
/* One line for the user: what failed, why, and what to type. */
#ifndef LIB_ERROR_H
#define LIB_ERROR_H

struct error {
	char text[512];
};

/* Returns -1, so that a caller can "return error_set(...)". */
int error_set(struct error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Puts where it happened, such as "file:3: ", before the text. Returns -1. */
int error_prefix(struct error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
