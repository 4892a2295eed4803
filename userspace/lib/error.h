/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An error is one line for the user: what failed, why, and what to type. A caller
 * that does not need the message may pass NULL to these functions.
 */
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
