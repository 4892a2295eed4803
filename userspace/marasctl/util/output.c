// SPDX-License-Identifier: GPL-2.0-only
/* Writes text and JSON to standard output, in ASCII. */
#include "marasctl/util/output.h"

#include <ctype.h>

void text_clean(char *text)
{
	for (; *text; text++)
		if (!isprint((unsigned char)*text))
			*text = '?';
}

int text_print(const char *text)
{
	struct string copy = string_format("%s", text);

	text_clean(copy.text);
	return printf("%s", copy.text);
}

void object_print(json_t *object)
{
	json_dumpf(object, stdout,
		   JSON_INDENT(2) | JSON_REAL_PRECISION(9) | JSON_ENSURE_ASCII);
	putchar('\n');
}
