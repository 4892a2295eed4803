/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The requests of the control socket. See Documentation/internals/control.md.
 */
#ifndef MARASD_CONTROL_REQUEST_H
#define MARASD_CONTROL_REQUEST_H

#include "marasd/control/reply.h"

/* Writes one JSON object, whatever the line holds. */
void request_answer(struct router *router, const char *line, size_t length,
		    struct requester *requester, FILE *out);

#endif
