/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Builds short strings that need no buffer and no free(). The text of a result that
 * is not assigned to a variable lasts to the end of the statement.
 */
#ifndef MARASCTL_UTIL_FORMAT_H
#define MARASCTL_UTIL_FORMAT_H

#include <limits.h>

struct string {
	char text[PATH_MAX];
};

#define formatted(...) (string_format(__VA_ARGS__).text)
#define quoted(word) (string_quote(word).text)

struct string string_format(const char *format, ...)
	__attribute__((format(printf, 1, 2)));
/* Quotes @word as one argument of a shell command, using only ASCII. */
struct string string_quote(const char *word);

#endif
