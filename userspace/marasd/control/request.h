/* SPDX-License-Identifier: GPL-2.0-only */
/* The answers of the control socket. See Documentation/internals/control.md. */
#ifndef MARASD_CONTROL_REQUEST_H
#define MARASD_CONTROL_REQUEST_H

#include <jansson.h>

#include "marasd/router.h"

#define REQUEST_JSON_FORMAT (JSON_COMPACT | JSON_REAL_PRECISION(9))

/* What the server knows of the asker. */
struct asker {
	bool is_privileged;
	bool may_monitor;
	/* Set by a request: from now on it is to get events. */
	bool is_monitor;
};

/* Writes one JSON object, whatever the line holds. */
void request_answer(struct router *router, const char *line, size_t length,
		    struct asker *asker, FILE *out);

/* The rest is for the files that answer. */
struct request {
	struct router *router;
	struct asker *asker;
	json_t *json;
	FILE *out;
	/* What the module knows of the entries that are being listed. */
	struct table known;
	bool has_listed;
};

/* These two take @json. The second puts commas between a list's entries. */
void request_write(struct request *request, json_t *json);
void request_list(struct request *request, json_t *json);
void request_refuse(struct request *request, const char *why);

json_t *json_address(const struct address *address);
/* NULL for a negative number. */
json_t *json_if_known(double value);
json_t *json_neighbour(const struct interface_set *interfaces,
		       const struct neighbour *neighbour);
json_t *json_hops(const struct interface_set *interfaces,
		  const struct next_hop *hops, size_t count);

void answer_status(struct request *request);
void answer_agents(struct request *request);
void answer_load_agent(struct request *request);
void answer_claim(struct request *request);
void answer_census(struct request *request);
void answer_gateways(struct request *request);
void answer_history(struct request *request);
void answer_links(struct request *request);
void answer_paths(struct request *request);

#endif
