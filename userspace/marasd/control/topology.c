// SPDX-License-Identifier: GPL-2.0-only
/* The requests that start duplicate address detection or a topology query, and list its links. */
#include "marasd/control/handlers.h"

#define DEFAULT_SPREAD_MS 1000

void answer_dad(struct request *request)
{
	struct node *node;

	router_for_each_node(node, request->router)
		dad_send(node);
	request_write(request, json_object());
}

void answer_topology(struct request *request)
{
	json_int_t spread_ms = DEFAULT_SPREAD_MS;
	int is_again = false;

	if (json_unpack(request->json, "{s?I s?b}", "spread_ms", &spread_ms,
			"again", &is_again) ||
	    spread_ms < 0 || spread_ms > TOPOLOGY_MAX_SPREAD_MS) {
		request_refuse(
			request,
			"census takes \"spread_ms\" from 0 to 20000, and \"again\" as true or false");
		return;
	}
	for (int family = 0; family < FAMILIES; family++) {
		struct mesh *mesh = &request->router->meshes[family];

		if (!mesh->node)
			continue;
		if (!is_again)
			topology_clear(&mesh->topology);
		topology_send_query(&mesh->topology, spread_ms);
	}
	request_write(request, json_object());
}

static json_t *json_quality(uint8_t per_cent)
{
	return per_cent == TOPOLOGY_QUALITY_UNKNOWN ?
		       NULL :
		       json_real(per_cent / 100.0);
}

static void list_nodes(struct request *request, const struct topology *topology)
{
	const struct topology_node *node;

	table_for_each(node, &topology->nodes)
		request_list(request, json_pack("{so so}", "address",
						json_address(&node->address),
						"other_address",
						json_address(&node->other)));
}

static void list_links(struct request *request, const struct topology *topology)
{
	const struct topology_link *link;

	table_for_each(link, &topology->links)
		request_list(
			request,
			json_pack("{so so sb sb sb so* so* so*}", "source",
				  json_address(&link->key.source), "target",
				  json_address(&link->key.target), "wired",
				  link->key.is_wired, "tunnel", link->is_tunnel,
				  "silent", link->is_silent, "rate_mbps",
				  link->rate_kbps ?
					  json_real(link->rate_kbps / 1000.0) :
					  NULL,
				  "quality_in", json_quality(link->quality_in),
				  "quality_out",
				  json_quality(link->quality_out)));
}

/* The topology of a family with no node is empty. */
void answer_links(struct request *request)
{
	const struct mesh *meshes = request->router->meshes;
	bool is_truncated = false;

	fputs("{\"nodes\":[", request->out);
	for (int family = 0; family < FAMILIES; family++)
		list_nodes(request, &meshes[family].topology);
	fputs("],\"links\":[", request->out);
	request->has_listed = false;
	for (int family = 0; family < FAMILIES; family++) {
		list_links(request, &meshes[family].topology);
		is_truncated |= meshes[family].topology.is_truncated;
	}
	fprintf(request->out, "],\"cut_short\":%s}",
		is_truncated ? "true" : "false");
}
