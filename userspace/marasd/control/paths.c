// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/control/request.h"

static json_t *json_paths(const struct paths_view *view)
{
	json_t *paths = json_array();

	for (size_t i = 0; i < view->count; i++) {
		json_t *nodes = json_array();

		for (size_t j = 0; j < view->paths[i].count; j++)
			json_array_append_new(
				nodes, json_address(&view->paths[i].nodes[j]));
		json_array_append_new(paths, json_pack("{so}", "nodes", nodes));
	}
	return paths;
}

static json_t *json_classes(const struct paths_view *view)
{
	json_t *classes = json_array();

	for (int i = 0; i < TRAFFIC_CLASSES; i++) {
		size_t copies = view->copies.of[i];

		json_array_append_new(
			classes,
			json_pack("{si ss* si}", "precedence", i, "decision",
				  view->decisions[i], "copies",
				  (int)(copies < view->count ? copies :
							       view->count)));
	}
	return classes;
}

static void list_paths(void *request, const struct paths_view *view)
{
	request_list(request,
		     json_pack("{so so so so* so}", "destination",
			       json_address(&view->key.destination), "source",
			       json_address(&view->key.source), "paths",
			       json_paths(view), "status",
			       json_if_known(view->status), "classes",
			       json_classes(view)));
}

void answer_paths(struct request *request)
{
	const struct protocol_ops *protocol =
		request->router->options->protocol;
	struct node *node;

	if (!protocol->visit_paths) {
		request_refuse(
			request,
			"this protocol knows only next hops; see \"marasctl routes\"");
		return;
	}
	fputs("{\"flows\":[", request->out);
	router_for_each_node(node, request->router)
		protocol->visit_paths(node->state, list_paths, request);
	fputs("]}", request->out);
}
