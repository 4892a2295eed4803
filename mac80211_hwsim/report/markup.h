/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes text into HTML or SVG so that it stays text. */
#ifndef REPORT_MARKUP_H
#define REPORT_MARKUP_H

#include <stdio.h>

/* For an element's content, or an attribute in quotes. */
void markup_text(const char *text, FILE *out);
/* Writes <tag>text</tag>. */
void markup_element(const char *tag, const char *text, FILE *out);
/* For the body of a data: URL, in an attribute in double quotes. */
void markup_url(const char *text, FILE *out);

#endif
