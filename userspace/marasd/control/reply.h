/* SPDX-License-Identifier: GPL-2.0-only */
/* A request that is being answered, and the functions that write its reply. */
#ifndef MARASD_CONTROL_REPLY_H
#define MARASD_CONTROL_REPLY_H

#include "marasd/router/monitor.h"
#include "marasd/router/router.h"

/* What the server knows of the client. */
struct requester {
	bool is_privileged;
	bool may_monitor;
	/* It is another node, by a remote read. */
	bool is_remote;
	/* Set by a request: from now on it is to get events. */
	bool is_monitor;
};

struct request {
	struct router *router;
	struct requester *requester;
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
/* A recorder asks for more than a person needs. */
bool request_wants_detail(const struct request *request);

json_t *json_prefix(const struct prefix *prefix);
json_t *json_link_address(const uint8_t *link);
/* What the protocol knows of the link to a neighbour. */
json_t *json_link(const struct node *node, const struct neighbour *neighbour);
/* Those of the keys whose bits are set in @keys. */
json_t *json_fingerprints(const struct keyring *keyring, unsigned int keys);

#endif
