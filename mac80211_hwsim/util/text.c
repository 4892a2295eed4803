// SPDX-License-Identifier: GPL-2.0-only
/* Builds, measures and prints short texts. */
#include "util/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

int text_append(char *text, size_t size, const char *format, ...)
{
	size_t used = strlen(text);
	va_list args;

	va_start(args, format);
	used += vsnprintf(text + used, size - used, format, args);
	va_end(args);
	return used < size ? 0 : -1;
}

char *text_trim(char *text)
{
	size_t length = strlen(text);

	while (length && isspace((unsigned char)text[length - 1]))
		text[--length] = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

int text_width(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

void text_print(const char *text, FILE *out)
{
	for (; *text; text++)
		fputc((unsigned char)*text < ' ' || *text == 0x7f ? '?' : *text,
		      out);
}
