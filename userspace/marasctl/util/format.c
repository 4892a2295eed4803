// SPDX-License-Identifier: GPL-2.0-only
/* Formats strings, and quotes them for a shell. */
#include "marasctl/util/format.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

struct string string_format(const char *format, ...)
{
	struct string out;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(out.text, sizeof(out.text), format, arguments);
	va_end(arguments);
	return out;
}

struct string string_quote(const char *word)
{
	bool is_plain = *word, needs_escapes = false;
	struct string out = { "$'" };
	size_t length = strlen(out.text);

	for (const unsigned char *c = (const void *)word;
	     *c && length + sizeof("\\000'") < sizeof(out.text); c++) {
		is_plain &= isalnum(*c) || strchr("+,-./:=@_", *c);
		needs_escapes |= !isprint(*c) || *c == '\'';
		length += sprintf(out.text + length,
				  isprint(*c) && !strchr("'\\", *c) ? "%c" :
								      "\\%03o",
				  *c);
	}
	if (needs_escapes)
		return string_format("%s'", out.text);
	return string_format(is_plain ? "%s" : "'%s'", word);
}
