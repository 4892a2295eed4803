// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/control/request.h"

static const char *const state_names[] = {
	[OFFER_STANDBY] = "standby",
	[OFFER_ASKING] = "asking",
	[OFFER_SERVING] = "serving",
};

static const char *const use_names[OFFER_USES] = {
	[USE_ROUTE] = "route",
	[USE_SELF] = "self",
	[USE_OWN_NETWORK] = "own_network",
	[USE_OWN_UPLINK] = "own_uplink",
	[USE_REFUSED] = "refused",
};

static json_t *json_key(const struct offer_key *key, const char *state)
{
	return json_pack(
		"{so so ss}", "prefix",
		json_sprintf("%s/%u", address_string(&key->prefix.address),
			     key->prefix.bits),
		"gateway", json_address(&key->gateway), "state", state);
}

static json_t *json_offer(const struct mesh *mesh,
			  const struct gateway_offer *offer)
{
	const struct gateway_routes *routes = &mesh->gateway_routes;
	const char *use = use_names[gateway_plan_use(&routes->host, offer)];
	json_t *json = json_key(
		&offer->key, gateway_offer_is_stale(&routes->gateways, offer) ?
				     "silent" :
				     state_names[offer->state]);

	if (use)
		json_object_set_new(json, "use", json_string(use));
	if (!node_is_self(mesh->node, &offer->key.gateway))
		json_object_set_new(
			json, "heard_ms_ago",
			json_integer(mesh->node->now_ms - offer->heard_ms));
	return json;
}

static void list_offers(struct request *request, const struct mesh *mesh)
{
	const struct table *offers = &mesh->gateway_routes.gateways.offers;
	const struct prefix_list *own =
		&request->router->options->gateways.lists[PREFIXES_ANNOUNCE];

	for (size_t i = 0; i < offers->count; i++)
		request_list(request, json_offer(mesh, offers->entries[i]));
	for (size_t i = 0; i < own->count; i++) {
		struct offer_key key = { own->prefixes[i],
					 *node_address(mesh->node) };

		if (address_family(&key.prefix.address) == mesh->family &&
		    !table_find(offers, &key))
			request_list(request, json_key(&key, "withdrawn"));
	}
}

void answer_gateways(struct request *request)
{
	fputs("{\"gateways\":[", request->out);
	for (int family = 0; family < FAMILIES; family++)
		if (request->router->meshes[family].node)
			list_offers(request, &request->router->meshes[family]);
	fputs("]}", request->out);
}
