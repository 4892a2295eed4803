// SPDX-License-Identifier: GPL-2.0-only
/* The "stats" request. */
#include "marasd/control/handlers.h"

static void counter_add(json_t *counters, const char *name, uint64_t value)
{
	json_int_t sum = json_integer_value(json_object_get(counters, name));

	json_object_set_new(counters, name,
			    json_integer(sum + (json_int_t)value));
}

void answer_stats(struct request *request)
{
	const struct host *host = &request->router->host;
	json_t *data = json_object(), *control = json_object();
	uint64_t values[__MARAS_C_COUNT] = { 0 };
	const char *name;
	struct node *node;

	module_get_counters(host->module, values);
	for (size_t i = 0; i < __MARAS_C_COUNT; i++)
		counter_add(data, module_counter_names[i], values[i]);
	router_for_each_node(node, request->router)
		for (int i = 0;
		     (name = node_counter_name(node->setup.protocol, i)); i++)
			counter_add(control, name, node->counters[i]);
	/* Clients expect marp's counters under every protocol. */
	counter_add(control, "agents_stopped", 0);
	counter_add(control, "agents_refused", 0);
	request_write(request,
		      json_pack("{so so}", "data", data, "control", control));
}
