// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/control/request.h"

static void list_lesson(void *request, const struct lesson *lesson)
{
	request_list(request,
		     json_pack("{so so so? si si sf sf}", "destination",
			       json_address(&lesson->destination), "neighbour",
			       json_address(&lesson->neighbour), "region",
			       lesson->region ? json_integer(lesson->region) :
						NULL,
			       "requests", (int)lesson->requests, "answered",
			       (int)lesson->answered, "affinity",
			       lesson->affinity, "chance", lesson->chance));
}

void answer_history(struct request *request)
{
	const struct history_ops *ops =
		request->router->options->protocol->history;
	struct node *node;

	if (!ops || !ops->visit) {
		request_refuse(request,
			       "this protocol keeps no history; eorp does");
		return;
	}
	fputs("{\"history\":[", request->out);
	router_for_each_node(node, request->router)
		ops->visit(node->state, list_lesson, request);
	fputs("]}", request->out);
}
