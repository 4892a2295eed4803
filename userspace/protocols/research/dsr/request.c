// SPDX-License-Identifier: GPL-2.0-only
/*
 * Relays or answers other nodes' route requests (RFC 4728, section 8.2.2), with
 * SMR's rule for which copies go on.
 */
#include <sys/param.h>

#include "protocols/research/dsr/dsr.h"

#define REQUEST_LIFETIME_MS 10000
/* An older identification in our own name shows an address conflict. */
#define RECENT_IDS 256
/* This is as many as the table can hold. */
#define OTHERS_REQUESTS_PER_S (DSR_REQUEST_LIMIT * 900 / REQUEST_LIFETIME_MS)

/* An entry of the Route Request Table. Copies from @senders were forwarded. */
struct request {
	struct request_key key;
	int64_t heard_ms;
	int first_length;
	unsigned int sender_count;
	struct address senders[DSR_MAX_REQUEST_COPIES];
};

static struct request *request_remember(struct dsr *dsr,
					const struct path_message *message)
{
	struct request_key key = { message->path.nodes[0], message->sequence };
	struct request *request = table_find(&dsr->requests, &key);
	struct node *node = dsr->paths.node;

	if (request || !token_bucket_take(&dsr->others_requests, node,
					  OTHERS_REQUESTS_PER_S))
		return request;
	request = soft_state_add(node, &dsr->requests, &key);
	if (!request)
		return NULL;
	request->heard_ms = node_now_ms(node);
	request->first_length = message->path.count;
	paths_schedule_tick(&dsr->paths);
	return request;
}

/* Takes a copy that came from a new neighbour, by a path that is no longer. */
static bool request_take_copy(struct request *request, unsigned int most,
			      const struct address *sender, int length)
{
	if (request->sender_count >= most || length > request->first_length)
		return false;
	for (unsigned int i = 0; i < request->sender_count; i++)
		if (address_equal(&request->senders[i], sender))
			return false;
	request->senders[request->sender_count++] = *sender;
	return true;
}

void request_receive(struct dsr *dsr, struct neighbour *from,
		     struct path_message *message)
{
	struct paths *paths = &dsr->paths;
	struct request *request;
	bool is_taken;

	if (!message->path.count || address_is_any(&message->key.destination) ||
	    !address_equal(path_end(&message->path), &from->address)) {
		node_count(paths->node, NODE_MALFORMED);
		return;
	}
	if (node_is_self(paths->node, &message->path.nodes[0]) &&
	    (uint16_t)(paths->last_id - message->sequence) > RECENT_IDS)
		node_suspect_conflict(paths->node, &message->path.nodes[0]);
	if (!path_append(&message->path, node_address(paths->node)))
		return;
	request = request_remember(dsr, message);
	if (!request)
		return;
	if (!request->sender_count && !address_is_any(&message->broken.from))
		cache_forget(paths, &message->broken);
	dsr_cache_path(paths, &message->path);
	is_taken = request_take_copy(request,
				     MAX(dsr->settings->request_copies, 1),
				     &from->address, message->path.count);

	if (node_is_self(paths->node, &message->key.destination)) {
		reply_as_target(dsr, message,
				is_taken && request->sender_count == 1);
	} else if (is_taken && !reply_from_cache(dsr, message) &&
		   message->hop_limit > 1) {
		message->hop_limit--;
		loads_note(dsr, message);
		loads_attach(dsr, message);
		paths_send(paths, NULL, message, 0);
	}
}

void requests_expire(struct dsr *dsr)
{
	soft_state_expire(&dsr->requests, offsetof(struct request, heard_ms),
			  paths_now_ms(&dsr->paths) - REQUEST_LIFETIME_MS);
}

void requests_init(struct dsr *dsr)
{
	table_init(&dsr->requests, sizeof(struct request_key),
		   sizeof(struct request), DSR_REQUEST_LIMIT);
}
