/* SPDX-License-Identifier: GPL-2.0-only */
/* The topology of the mesh, as NetJSON and for Graphviz. */
#ifndef MARASCTL_SHOW_NETJSON_H
#define MARASCTL_SHOW_NETJSON_H

#include <jansson.h>
#include <stdbool.h>

/*
 * A NetworkGraph from the daemon's answers to "status" and "links". A host with
 * two families is one node, and a link that both ends report is one link.
 * Links over which neither end has heard the other are left out.
 */
json_t *netjson_build(json_t *status, json_t *replies, bool *has_silent_links);
/* False for a node that is known only from its neighbours' replies. */
bool netjson_has_answered(json_t *node);
size_t netjson_count_unanswered(json_t *graph);
void netjson_print_dot(json_t *graph);

#endif
