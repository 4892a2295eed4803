// SPDX-License-Identifier: GPL-2.0-only
/* The "clients" request. */
#include "marasd/control/handlers.h"

static json_t *json_location(const struct locations *locations,
			     const struct location *location)
{
	int64_t now_ms = node_now_ms(locations->service.node);

	return json_pack("{so so so so*}", "address",
			 json_address(&location->address), "link_address",
			 json_link_address(location->link_address), "node",
			 json_address(&location->site->address), "seen_ms_ago",
			 location->site == &locations->own ?
				 json_integer(now_ms - location->seen_ms) :
				 NULL);
}

static const struct locations *locations_of(const struct request *request,
					    const struct node *node)
{
	return &request->router->meshes[address_family(node_address(node))]
			.client_routes.locations;
}

static void list_clients(struct request *request)
{
	struct node *node;

	fputs(",\"clients\":[", request->out);
	router_for_each_node(node, request->router) {
		const struct locations *locations = locations_of(request, node);

		for (size_t i = 0; i < locations->table.count; i++)
			request_list(
				request,
				json_location(locations,
					      locations->table.entries[i]));
	}
	fputc(']', request->out);
}

void answer_clients(struct request *request)
{
	json_t *known = json_object_get(request->json, "digest");
	json_t *routers = json_array();
	uint32_t digest = 0;
	struct node *node;

	router_for_each_node(node, request->router) {
		const struct locations *locations = locations_of(request, node);

		digest += locations_digest(locations);
		json_array_append_new(routers, json_prefix(&locations->router));
	}
	fprintf(request->out,
		"{\"bridge\":\"" CLIENT_BRIDGE "\",\"digest\":%u,\"routers\":",
		digest);
	request_write(request, routers);
	if (!known || json_integer_value(known) != digest)
		list_clients(request);
	fputc('}', request->out);
}
