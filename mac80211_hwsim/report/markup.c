// SPDX-License-Identifier: GPL-2.0-only
/* Escapes text for HTML, XML and data URLs. */
#include "report/markup.h"

#include <string.h>

void markup_text(const char *text, FILE *out)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (strchr("<>&\"'", *c))
			fprintf(out, "&#%d;", *c);
		else
			fputc(*c < ' ' ? ' ' : *c, out);
	}
}

void markup_element(const char *tag, const char *text, FILE *out)
{
	fprintf(out, "<%s>", tag);
	markup_text(text, out);
	fprintf(out, "</%s>", tag);
}

void markup_url(const char *text, FILE *out)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c < ' ' || *c > '~' || strchr("<>&\"#%", *c))
			fprintf(out, "%%%02X", *c);
		else
			fputc(*c, out);
	}
}
