// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/control/request.h"

void request_write(struct request *request, json_t *json)
{
	json_dumpf(json, request->out, REQUEST_JSON_FORMAT);
	json_decref(json);
}

void request_refuse(struct request *request, const char *why)
{
	request_write(request, json_pack("{ss}", "error", why));
}

/* Entry by entry: a large table as one tree would take megabytes. */
void request_list(struct request *request, json_t *json)
{
	if (!json)
		return;
	if (request->has_listed)
		fputc(',', request->out);
	request->has_listed = true;
	request_write(request, json);
}

json_t *json_address(const struct address *address)
{
	return address_is_any(address) ? json_null() :
					 json_string(address_string(address));
}

json_t *json_if_known(double value)
{
	return value < 0 ? NULL : json_real(value);
}

json_t *json_neighbour(const struct interface_set *interfaces,
		       const struct neighbour *neighbour)
{
	const char *name = interfaces_name(interfaces, neighbour->ifindex);

	/* An interface's name need not be UTF-8. */
	return json_pack("{so so?}", "address",
			 json_address(&neighbour->address), "interface",
			 json_string(name));
}

json_t *json_hops(const struct interface_set *interfaces,
		  const struct next_hop *hops, size_t count)
{
	json_t *list = json_array();
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += hops[i].weight;
	for (size_t i = 0; i < count; i++) {
		json_t *json = json_neighbour(interfaces, hops[i].neighbour);

		json_object_set_new(json, "weight",
				    json_real(sum > 0 ? hops[i].weight / sum :
							!i));
		json_array_append_new(list, json);
	}
	return list;
}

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

static void list_route(void *context, const struct route_view *view)
{
	struct request *request = context;
	const struct module_route *route = table_find(&request->known,
						      &view->key);
	json_t *hops = json_hops(&request->router->interfaces, view->next_hops,
				 view->next_hop_count),
	       *hop;
	size_t i;

	json_array_foreach(hops, i, hop)
		json_object_set_new(
			hop, "packets",
			json_integer(packets_by(route,
						view->next_hops[i].neighbour)));
	request_list(request,
		     json_pack("{so so so* so* so* so}", "destination",
			       json_address(&view->key.destination), "source",
			       json_address(&view->key.source), "activity",
			       json_if_known(view->activity), "hops",
			       view->hops < 0 ? NULL : json_integer(view->hops),
			       "cost", json_if_known(view->cost), "next_hops",
			       hops));
}

static void answer_routes(struct request *request)
{
	struct node *node;

	table_init(&request->known, sizeof(struct route_key),
		   sizeof(struct module_route), MARAS_MAX_ROUTES);
	module_get_routes(request->router->module, remember_route,
			  &request->known);
	fputs("{\"routes\":[", request->out);
	router_for_each_node(node, request->router)
		node->setup.protocol->visit_routes(node->state, list_route,
						   request);
	fputs("]}", request->out);
	table_clear(&request->known);
}

static void list_neighbour(void *context, const struct module_neighbour *known)
{
	struct request *request = context;
	enum family family = address_family(&known->key.address);
	struct node *node = request->router->meshes[family].node;
	const struct neighbour *neighbour =
		node ? table_find(&node->neighbours, &known->key) : NULL;
	const uint8_t *link = known->link_address;
	double in = -1, out = -1;
	json_t *json;

	if (!neighbour)
		return;
	if (node->setup.protocol->link_quality)
		node->setup.protocol->link_quality(node->state, neighbour, &in,
						   &out);
	json = json_neighbour(&request->router->interfaces, neighbour);
	json_object_update_new(
		json,
		json_pack("{so sI so* so* sb sb sI sI}", "link_address",
			  json_sprintf("%02x:%02x:%02x:%02x:%02x:%02x", link[0],
				       link[1], link[2], link[3], link[4],
				       link[5]),
			  "heard_ms_ago",
			  (json_int_t)(node->now_ms - neighbour->heard_ms),
			  "quality_in", json_if_known(in), "quality_out",
			  json_if_known(out), "failed", known->failed,
			  "frame_reports", neighbour_has_reports(neighbour),
			  "frames_acknowledged",
			  (json_int_t)known->frames.acknowledged,
			  "frames_failed", (json_int_t)known->frames.failed));
	request_list(request, json);
}

static void answer_neighbours(struct request *request)
{
	fputs("{\"neighbours\":[", request->out);
	module_get_neighbours(request->router->module, list_neighbour, request);
	fputs("]}", request->out);
}

static json_t *json_counters(const char *const *names, const uint64_t *values,
			     size_t count)
{
	json_t *json = json_object();

	for (size_t i = 0; i < count; i++)
		json_object_set_new(json, names[i],
				    json_integer((json_int_t)values[i]));
	return json;
}

static void answer_stats(struct request *request)
{
	uint64_t data[__MARAS_C_COUNT] = { 0 }, control[NODE_COUNTERS] = { 0 };
	struct node *node;

	router_for_each_node(node, request->router)
		for (size_t i = 0; i < NODE_COUNTERS; i++)
			control[i] += node->counters[i];
	module_get_counters(request->router->module, data);
	request_write(request,
		      json_pack("{so so}", "data",
				json_counters(module_counter_names, data,
					      __MARAS_C_COUNT),
				"control",
				json_counters(node_counter_names, control,
					      NODE_COUNTERS)));
}

static void answer_set_activity(struct request *request)
{
	const struct protocol_ops *protocol =
		request->router->options->protocol;
	const char *source, *destination;
	struct route_key key;
	struct node *node;
	double activity;

	if (!protocol->set_activity) {
		request_refuse(
			request,
			"this protocol takes no activity from outside; use maras-paper");
		return;
	}
	if (json_unpack(request->json, "{ss ss sF}", "source", &source,
			"destination", &destination, "activity", &activity) ||
	    !address_parse(&key.source, source) ||
	    !address_parse(&key.destination, destination) || activity < 0 ||
	    activity > 1) {
		request_refuse(
			request,
			"set-activity needs the addresses \"source\" and \"destination\", and \"activity\" from 0 to 1");
		return;
	}
	node = router_node(request->router, address_family(&key.destination));
	if (node)
		protocol->set_activity(node->state, &key, activity);
	request_write(request, json_object());
}

static void answer_monitor(struct request *request)
{
	if (!request->asker->may_monitor) {
		request_refuse(
			request,
			"marasd has all the monitors that it takes; end one");
		return;
	}
	request->asker->is_monitor = true;
	request_write(request, json_object());
}

enum {
	/* It changes something, sends something or takes much memory. */
	FOR_ROOT = 1 << 0,
	EVEN_IF_WAITING = 1 << 1,
};

static const struct command {
	const char *name;
	void (*answer)(struct request *request);
	unsigned int flags;
} commands[] = {
	{ "agents", answer_agents, 0 },
	{ "census", answer_census, FOR_ROOT },
	{ "claim", answer_claim, FOR_ROOT },
	{ "gateways", answer_gateways, 0 },
	{ "history", answer_history, 0 },
	{ "links", answer_links, FOR_ROOT },
	{ "load-agent", answer_load_agent, FOR_ROOT },
	{ "monitor", answer_monitor, EVEN_IF_WAITING },
	{ "neighbours", answer_neighbours, 0 },
	{ "paths", answer_paths, 0 },
	{ "routes", answer_routes, 0 },
	{ "set-activity", answer_set_activity, FOR_ROOT },
	{ "stats", answer_stats, 0 },
	{ "status", answer_status, EVEN_IF_WAITING },
};

static const struct command *command_find(const char *name)
{
	for (size_t i = 0; i < sizeof(commands) / sizeof(*commands); i++)
		if (strcmp(commands[i].name, name) == 0)
			return &commands[i];
	return NULL;
}

void request_answer(struct router *router, const char *line, size_t length,
		    struct asker *asker, FILE *out)
{
	struct request request = {
		.router = router,
		.asker = asker,
		.json = json_loadb(line, length, 0, NULL),
		.out = out,
	};
	const char *name =
		json_string_value(json_object_get(request.json, "command"));
	const struct command *command = name ? command_find(name) : NULL;

	if (!name)
		request_refuse(
			&request,
			"a request is one line, under 40960 bytes, such as {\"command\":\"routes\"}");
	else if (!command)
		request_refuse(
			&request,
			"this marasd has no such command; it may be older than its client");
	else if (command->flags & FOR_ROOT && !asker->is_privileged)
		request_refuse(
			&request,
			"only root may make marasd change or send anything; use sudo");
	else if (!router_has_node(router) &&
		 !(command->flags & EVEN_IF_WAITING))
		request_refuse(
			&request,
			"marasd is waiting for its interface or the module; see \"marasctl status\"");
	else
		command->answer(&request);
	json_decref(request.json);
}
