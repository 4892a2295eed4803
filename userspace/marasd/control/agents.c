// SPDX-License-Identifier: GPL-2.0-only
#include <sodium.h>

#include "marasd/core/agents.h"
#include "marasd/control/request.h"

struct listing {
	struct request *request;
	const struct node *node;
	/* If not NULL, only this role is listed, with its text. */
	const char *role;
};

static json_t *json_hex(const uint8_t *bytes, size_t length)
{
	char digits[2 * KEY_LENGTH + 1];

	return json_string(
		sodium_bin2hex(digits, sizeof(digits), bytes, length));
}

static void list_agent(void *context, const struct agent_view *view)
{
	const struct agent_file *file = view->file;
	const struct listing *listing = context;

	if (listing->role && strcmp(listing->role, file->name.role.text) != 0)
		return;
	request_list(
		listing->request,
		json_pack("{so ss sI so so? sb sI sI ss? so*}", "address",
			  json_address(node_address(listing->node)), "role",
			  file->name.role.text, "version",
			  (json_int_t)file->name.version, "hash",
			  json_hex(file->name.hash, AGENT_HASH_LENGTH),
			  "signer",
			  file->is_signed ? json_hex(file->signer, KEY_LENGTH) :
					    NULL,
			  "set_aside", view->is_set_aside, "runs",
			  (json_int_t)view->runs, "faults",
			  (json_int_t)view->faults, "last_fault",
			  view->faults ? view->last_fault : NULL, "text",
			  listing->role ?
				  json_stringn(file->text, file->body_length) :
				  NULL));
}

static const struct agent_ops *agents_or_refuse(struct request *request)
{
	const struct agent_ops *ops =
		request->router->options->protocol->agents;

	if (!ops)
		request_refuse(request,
			       "this protocol has no agents; marp has");
	return ops;
}

void answer_agents(struct request *request)
{
	const struct agent_ops *ops = agents_or_refuse(request);
	const char *role =
		json_string_value(json_object_get(request->json, "role"));
	struct node *node;

	if (!ops)
		return;
	fputs("{\"agents\":[", request->out);
	router_for_each_node(node, request->router)
		ops->visit(node->state, list_agent,
			   &(struct listing){ request, node, role });
	fputs("]}", request->out);
}

/* It succeeds if the mesh of either family takes the agent. */
void answer_load_agent(struct request *request)
{
	const struct agent_ops *ops = agents_or_refuse(request);
	struct error error = { "load-agent needs the signed file as \"text\"" };
	const char *text =
		json_string_value(json_object_get(request->json, "text"));
	bool is_taken = false;
	struct node *node;

	if (!ops)
		return;
	router_for_each_node(node, request->router)
		is_taken |= text &&
			    !ops->load(node->state, text, strlen(text), &error);
	if (is_taken)
		request_write(request, json_object());
	else
		request_refuse(request, error.text);
}
