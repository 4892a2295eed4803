// SPDX-License-Identifier: GPL-2.0-only
/* The "gateways" request. */
#include "marasd/control/handlers.h"

static const char *const state_names[] = {
	[ADVERT_STANDBY] = "standby",
	[ADVERT_ASKING] = "asking",
	[ADVERT_SERVING] = "serving",
};

static const char *const use_names[ADVERT_USES] = {
	[USE_ROUTE] = "route",
	[USE_SELF] = "self",
	[USE_OWN_NETWORK] = "own_network",
	[USE_OWN_UPLINK] = "own_uplink",
	[USE_REFUSED] = "refused",
};

static json_t *json_key(const struct advert_key *key, const char *state)
{
	return json_pack("{so so ss}", "prefix", json_prefix(&key->prefix),
			 "gateway", json_address(&key->gateway), "state",
			 state);
}

static void json_add_offer(json_t *json, const struct uplink_offer *offer,
			   const char *tunnel)
{
	json_t *sources = json_array();

	for (size_t i = 0; i < offer->source_count; i++)
		json_array_append_new(sources, json_prefix(&offer->sources[i]));
	json_object_set_new(json, "tunnel", json_string(tunnel));
	json_object_set_new(json, "uplink_mbps",
			    json_real(offer->speed_kbps / 1000.0));
	json_object_set_new(json, "uplink_prefixes", sources);
}

/* While packets go by tunnel, the gateway in use need not be the elected one. */
static void json_add_uplink(json_t *json, const struct mesh *mesh,
			    const struct address *gateway)
{
	const struct gateway_tunnels *tunnels = &mesh->gateway_routes.tunnels;
	const struct uplink *uplink = table_find(&tunnels->uplinks.table,
						 gateway);
	const struct steering *steering = &tunnels->steering;

	if (steering->slot)
		json_object_del(json, "use");
	if (steering->slot &&
	    address_equal(gateway, &steering->gateways[steering->slot]))
		json_object_set_new(json, "use",
				    json_string(use_names[USE_ROUTE]));
	if (uplink)
		json_add_offer(json, &uplink->offer,
			       uplink->down_ms ? "down" : "up");
	else if (node_is_self(mesh->node, gateway) &&
		 tunnels->uplinks.own.speed_kbps)
		json_add_offer(json, &tunnels->uplinks.own, "up");
}

static json_t *json_advert(const struct mesh *mesh,
			   const struct gateway_advert *advert)
{
	const struct gateway_routes *routes = &mesh->gateway_routes;
	const char *use = use_names[gateway_plan_use(&routes->own, advert)];
	json_t *json =
		json_key(&advert->key,
			 gateway_advert_is_stale(&routes->gateways, advert) ?
				 "silent" :
				 state_names[advert->state]);

	if (use)
		json_object_set_new(json, "use", json_string(use));
	if (!advert->key.prefix.bits)
		json_add_uplink(json, mesh, &advert->key.gateway);
	if (!node_is_self(mesh->node, &advert->key.gateway))
		json_object_set_new(
			json, "heard_ms_ago",
			json_integer(mesh->node->now_ms - advert->heard_ms));
	return json;
}

static void list_adverts(struct request *request, const struct mesh *mesh)
{
	const struct table *adverts = &mesh->gateway_routes.gateways.adverts;
	const struct prefix_list *own = &request->router->host.options->gateways
						 .lists[PREFIXES_ANNOUNCE];

	for (size_t i = 0; i < adverts->count; i++)
		request_list(request, json_advert(mesh, adverts->entries[i]));
	for (size_t i = 0; i < own->count; i++) {
		struct advert_key key = { own->prefixes[i],
					  *node_address(mesh->node) };

		if (address_family(&key.prefix.address) == mesh->family &&
		    !table_find(adverts, &key))
			request_list(request, json_key(&key, "withdrawn"));
	}
}

void answer_gateways(struct request *request)
{
	fputs("{\"gateways\":[", request->out);
	for (int family = 0; family < FAMILIES; family++)
		if (request->router->meshes[family].node)
			list_adverts(request, &request->router->meshes[family]);
	fputs("]}", request->out);
}
