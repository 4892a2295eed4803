// SPDX-License-Identifier: GPL-2.0-only
#include "testbed/probe.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/control.h"

int probe_open(struct probe *probe, struct lab_network *network,
	       struct error *error)
{
	probe->network = network;
	probe->fds = calloc(network->node_count, sizeof(*probe->fds));
	if (!probe->fds)
		return error_set(error, "out of memory");
	for (unsigned int i = 0; i < network->node_count; i++)
		probe->fds[i] = -1;
	return 0;
}

void probe_close(struct probe *probe)
{
	if (!probe->fds)
		return;
	for (unsigned int i = 0; i < probe->network->node_count; i++)
		if (probe->fds[i] >= 0)
			close(probe->fds[i]);
	free(probe->fds);
}

/* Takes the request. */
static json_t *ask(struct probe *probe, unsigned int node, json_t *request,
		   struct error *error)
{
	json_t *reply = NULL;

	if (probe->fds[node] < 0) {
		lab_node_enter(&probe->network->nodes[node]);
		probe->fds[node] = control_connect(error);
		lab_node_leave(&probe->network->nodes[node]);
	}
	if (probe->fds[node] < 0)
		json_decref(request);
	else
		reply = control_ask(probe->fds[node], request, error);
	if (!reply)
		error_prefix(error, "node %u: ", node);
	return reply;
}

static int node_in(const json_t *object, const char *key)
{
	return lab_node_of_address_text(
		json_string_value(json_object_get(object, key)));
}

/* The flow's own entry, or else the one for all sources. May be NULL. */
static json_t *find_route(const json_t *reply, const struct scenario_flow *flow)
{
	const json_t *routes = json_object_get(reply, "routes");
	json_t *found = NULL;

	for (size_t i = 0; i < json_array_size(routes); i++) {
		json_t *route = json_array_get(routes, i);
		int source = node_in(route, "source");

		if (node_in(route, "destination") != (int)flow->destination)
			continue;
		if (source == (int)flow->source)
			return route;
		if (source < 0)
			found = route;
	}
	return found;
}

static json_t *ask_routes(struct probe *probe, unsigned int node,
			  struct error *error)
{
	return ask(probe, node, json_pack("{ss}", "command", "routes"), error);
}

json_t *probe_weights(struct probe *probe, const struct scenario_flow *flow,
		      struct error *error)
{
	json_t *reply = ask_routes(probe, flow->source, error);
	const json_t *route = find_route(reply, flow);
	const json_t *hops = json_object_get(route, "next_hops");
	json_t *weights, *entry;

	if (!reply)
		return NULL;
	weights = json_array();
	for (size_t i = 0; i < json_array_size(hops); i++) {
		const json_t *hop = json_array_get(hops, i);

		json_array_append_new(
			weights,
			json_pack("{si sO}", "node", node_in(hop, "address"),
				  "weight", json_object_get(hop, "weight")));
	}
	entry = json_pack("{sO* so}", "activity",
			  json_object_get(route, "activity"), "next_hops",
			  weights);
	json_decref(reply);
	if (!entry)
		error_set(error, "out of memory");
	return entry;
}

static int tell_activity(struct probe *probe, unsigned int node,
			 const struct scenario_flow *flow, json_t *activity,
			 struct error *error)
{
	char source[INET_ADDRSTRLEN], destination[INET_ADDRSTRLEN];
	json_t *reply = ask(
		probe, node,
		json_pack("{ss ss ss sO}", "command", "set-activity", "source",
			  lab_node_address_text(flow->source, source),
			  "destination",
			  lab_node_address_text(flow->destination, destination),
			  "activity", activity),
		error);

	json_decref(reply);
	return reply ? 0 : -1;
}

static bool has_daemon(const struct probe *probe, unsigned int node)
{
	return probe->network->nodes[node].interface_count;
}

int probe_share_activity(struct probe *probe, const struct scenario_flow *flow,
			 struct error *error)
{
	json_t *reply = ask_routes(probe, flow->destination, error);
	json_t *activity = json_object_get(find_route(reply, flow), "activity");
	int status = reply ? 0 : -1;

	for (unsigned int i = 0;
	     activity && !status && i < probe->network->node_count; i++)
		if (i != flow->destination && has_daemon(probe, i))
			status = tell_activity(probe, i, flow, activity, error);
	json_decref(reply);
	return status;
}

static int dump_reply(struct probe *probe, unsigned int node,
		      const char *command, const char *directory,
		      struct error *error)
{
	json_t *reply = ask(probe, node, json_pack("{ss}", "command", command),
			    error);
	char path[PATH_MAX];
	int status = 0;

	if (!reply)
		return -1;
	snprintf(path, sizeof(path), "%s/node%u.%s.json", directory, node,
		 command);
	if (json_dump_file(reply, path,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(6)))
		status = error_set(error, "cannot write %s: %s", path,
				   strerror(errno));
	json_decref(reply);
	return status;
}

int probe_dump(struct probe *probe, const char *directory, struct error *error)
{
	for (unsigned int i = 0; i < probe->network->node_count; i++)
		if (has_daemon(probe, i) &&
		    (dump_reply(probe, i, "routes", directory, error) ||
		     dump_reply(probe, i, "stats", directory, error)))
			return -1;
	return 0;
}
