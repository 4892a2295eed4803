/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASD_REQUEST_H
#define MARASD_REQUEST_H

#include "marasd/router.h"

/* Writes one JSON object, whatever the line holds. See Documentation/control.md. */
void request_answer(struct router *router, const char *line, size_t length,
		    bool is_privileged, FILE *out);

#endif
