/* SPDX-License-Identifier: GPL-2.0-only */
/* The topology of the mesh, as NetJSON and for Graphviz. */
#ifndef MARASCTL_NETJSON_H
#define MARASCTL_NETJSON_H

#include <jansson.h>

/*
 * A NetworkGraph from the daemon's answers to "status" and "links". A host with
 * two families is one node, and a link that both ends report is one link.
 */
json_t *netjson_build(json_t *status, json_t *replies);
/* How many nodes are known only from their neighbours' answers. */
size_t netjson_count_unanswered(json_t *graph);
void netjson_print_dot(json_t *graph);

#endif
