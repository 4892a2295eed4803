// SPDX-License-Identifier: GPL-2.0-only
/* Sends one request to the daemon, or through it to another node's. */
#include "marasctl/control/query.h"

#include <time.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "marasctl/control/lookup.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

#define POLL_MS 50

json_t *query_send(json_t *request, struct error *error)
{
	int fd = control_connect(error);
	json_t *reply;

	if (fd < 0) {
		json_decref(request);
		return NULL;
	}
	reply = control_ask(fd, request, error);
	close(fd);
	return reply;
}

json_t *query_ask(const char *name, struct error *error)
{
	return query_send(json_pack("{ss}", "command", name), error);
}

/* No timeout is needed here, since the daemon gives up on a silent node. */
static json_t *remote_await(json_t *request, struct error *error)
{
	for (;; usleep(POLL_MS * 1000)) {
		json_t *reply = query_send(json_incref(request), error);

		if (!field_is_true(reply, "pending"))
			return reply;
		json_decref(reply);
	}
}

static json_t *remote_parse(json_t *outcome, const char *node,
			    struct error *error)
{
	json_auto_t *reply = json_loads(field_text(outcome, "text"), 0, NULL);

	if (json_is_object(reply) && !json_object_get(reply, "error"))
		return json_incref(reply);
	if (!json_object_get(outcome, "text"))
		error_set(
			error,
			"%s does not answer; it may be off, out of reach, without the key, or of release 0.1.0",
			node);
	else if (json_is_object(reply))
		error_set(error, "%s says: %s", node,
			  field_text(reply, "error"));
	else
		error_set(error, "the answer of %s is no JSON object", node);
	text_clean(error->text);
	return NULL;
}

/* A request's ID only has to differ from this node's other recent ones. */
static json_int_t remote_id(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (uint32_t)(now.tv_nsec ^ now.tv_sec ^ (long)getpid() * 511);
}

json_t *query_node(const struct address *node, const char *name,
		   const struct address *destination, struct error *error)
{
	json_auto_t *request = json_object(), *outcome = NULL;

	if (destination)
		field_set(request, "destination", address_string(destination));
	if (address_is_any(node)) {
		field_set(request, "command", name);
		return query_send(json_incref(request), error);
	}
	json_object_update_new(request,
			       json_pack("{ss sI ss ss}", "command", "remote",
					 "id", remote_id(), "node",
					 address_string(node), "ask", name));
	outcome = remote_await(request, error);
	if (!outcome)
		return NULL;
	return remote_parse(outcome, lookup_label(address_string(node)), error);
}
