// SPDX-License-Identifier: GPL-2.0-only
/* The "routes" request. */
#include "marasd/control/handlers.h"

static void remember_route(void *known, const struct module_route *route)
{
	struct module_route *copy = table_add(known, &route->key);

	if (copy)
		*copy = *route;
}

static json_int_t packets_by(const struct module_route *route,
			     const struct neighbour *neighbour)
{
	for (size_t i = 0; route && i < route->count; i++) {
		const struct neighbour_key *key = &route->hops[i].neighbour;

		if (key->ifindex == neighbour->ifindex &&
		    address_equal(&key->address, &neighbour->address))
			return (json_int_t)route->hops[i].packets;
	}
	return 0;
}

static json_t *json_path(const struct hop_view *path)
{
	if (!path->is_known)
		return json_object();
	return json_pack("{sf sf sf}", "delivery", path->delivery, "delay_ms",
			 path->delay_ms, "activity", path->activity);
}

static void list_route(void *context, const struct route_view *view)
{
	struct request *request = context;
	const struct module_route *route = table_find(&request->known,
						      &view->key);
	json_t *hops = json_hops(&request->router->host.interfaces,
				 view->next_hops, view->next_hop_count),
	       *hop;
	size_t i;

	json_array_foreach(hops, i, hop) {
		json_object_set_new(
			hop, "packets",
			json_integer(packets_by(route,
						view->next_hops[i].neighbour)));
		json_object_update_new(hop, json_path(&view->paths[i]));
	}
	request_list(request,
		     json_pack("{so so so* so* so* so}", "destination",
			       json_address(&view->key.destination), "source",
			       json_address(&view->key.source), "activity",
			       json_if_known(view->activity), "hops",
			       view->hops < 0 ? NULL : json_integer(view->hops),
			       "cost", json_if_known(view->cost), "next_hops",
			       hops));
}

static void list_traffic(void *context, const struct module_traffic *traffic)
{
	const struct traffic *counters = &traffic->counters;
	struct request *request = context;
	const char *interface = interfaces_name(
		&request->router->host.interfaces, traffic->neighbour.ifindex);

	if (!counters->sent && !counters->received)
		return;
	request_list(request,
		     json_pack("{so so so so? sI sI sI sI}", "destination",
			       json_address(&traffic->key.destination),
			       "source", json_address(&traffic->key.source),
			       "address",
			       json_address(&traffic->neighbour.address),
			       "interface", json_string(interface), "sent",
			       (json_int_t)counters->sent, "acknowledged",
			       (json_int_t)counters->acknowledged, "received",
			       (json_int_t)counters->received, "forwarded",
			       (json_int_t)counters->forwarded));
}

void answer_routes(struct request *request)
{
	struct node *node;

	table_init(&request->known, sizeof(struct route_key),
		   sizeof(struct module_route), MARAS_MAX_ROUTES);
	module_get_routes(request->router->host.module, remember_route,
			  &request->known);
	fputs("{\"routes\":[", request->out);
	router_for_each_node(node, request->router)
		node->setup.protocol->visit_routes(node->state, list_route,
						   request);
	if (request_wants_detail(request) &&
	    request->router->host.module->features & MARAS_F_TRAFFIC) {
		fputs("],\"traffic\":[", request->out);
		request->has_listed = false;
		module_get_traffic(request->router->host.module, list_traffic,
				   request);
	}
	fputs("]}", request->out);
	table_clear(&request->known);
}
