/* SPDX-License-Identifier: GPL-2.0-only */
/* What the two models share. Each runs one seed, and returns its result. */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include "marasd/core/protocol.h"
#include "scenario/scenario.h"

/**
 * struct model_routing - the protocol under test
 * @protocol: as marasd has it
 * @options: its parameters, as "name=value" words
 * @settings: the same, parsed
 * @prefers_lowest: of equally short paths, the queueing model starts with the
 *	one whose next hop has the lowest number, and not with a random one
 */
struct model_routing {
	const struct protocol_ops *protocol;
	const char *options;
	const void *settings;
	bool prefers_lowest;
};

/* On failure they return NULL. JSON's null stands for a seed that is left out. */
json_t *mesh_run(const struct scenario *scenario,
		 const struct model_routing *routing, struct error *error);
json_t *wired_run(const struct scenario *scenario,
		  const struct model_routing *routing, struct error *error);

#endif
