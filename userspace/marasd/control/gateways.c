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
	return json_pack(
		"{so so ss}", "prefix",
		json_sprintf("%s/%u", address_string(&key->prefix.address),
			     key->prefix.bits),
		"gateway", json_address(&key->gateway), "state", state);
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
