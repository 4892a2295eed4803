// SPDX-License-Identifier: GPL-2.0-only
/* Section 8.2.2 of RFC 4728, with SMR's rule for copies of a request. */
#include <sys/param.h>

#include "protocols/research/dsr/path_discovery.h"

#define REMEMBERED_MS 10000
/* A request in this node's name whose number is further back is another's. */
#define RECENT_SERIALS 256
/* As many as the table can remember. */
#define OTHERS_REQUESTS_PER_S (SEEKER_REQUEST_LIMIT * 900 / REMEMBERED_MS)

/* @senders are those whose copies were passed on. */
struct request {
	struct request_key key;
	int64_t heard_ms;
	int first_length;
	unsigned int sender_count;
	struct address senders[SEEKER_MAX_REQUEST_COPIES];
};

static struct request *request_remember(struct seeker *seeker,
					const struct path_message *message)
{
	struct request_key key = { message->path.nodes[0], message->sequence };
	struct request *request = table_find(&seeker->requests, &key);
	struct node *node = seeker->paths.node;

	if (request || !token_bucket_take(&seeker->others_requests, node,
					  OTHERS_REQUESTS_PER_S))
		return request;
	request = table_add(&seeker->requests, &key);
	if (!request) {
		node_count(node, NODE_TABLE_FULL);
		return NULL;
	}
	request->heard_ms = node_now_ms(node);
	request->first_length = message->path.count;
	paths_review_soon(&seeker->paths);
	return request;
}

/* A copy counts if it came by another neighbour, and no longer a way. */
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

void request_receive(struct seeker *seeker, struct neighbour *from,
		     struct path_message *message)
{
	struct paths *paths = &seeker->paths;
	struct request *request;
	bool is_taken;

	if (!message->path.count || address_is_any(&message->key.destination) ||
	    !address_equal(path_end(&message->path), &from->address)) {
		node_count(paths->node, NODE_MALFORMED);
		return;
	}
	if (node_is_self(paths->node, &message->path.nodes[0]) &&
	    (uint16_t)(paths->serial - message->sequence) > RECENT_SERIALS)
		node_suspect_conflict(paths->node, &message->path.nodes[0]);
	if (!path_append(&message->path, node_address(paths->node)))
		return;
	request = request_remember(seeker, message);
	if (!request)
		return;
	if (!request->sender_count && !address_is_any(&message->broken.from))
		cache_forget(paths, &message->broken);
	seeker_overhear(paths, &message->path);
	is_taken = request_take_copy(request,
				     MAX(seeker->settings->request_copies, 1),
				     &from->address, message->path.count);

	if (node_is_self(paths->node, &message->key.destination)) {
		reply_as_destination(seeker, message,
				     is_taken && request->sender_count == 1);
	} else if (is_taken && !reply_from_cache(seeker, message) &&
		   message->hop_limit > 1) {
		message->hop_limit--;
		loads_note(seeker, message);
		loads_attach(seeker, message);
		paths_send(paths, NULL, message, 0);
	}
}

void requests_expire(struct seeker *seeker)
{
	struct request *request;

	table_for_each(request, &seeker->requests)
		if (paths_now_ms(&seeker->paths) - request->heard_ms >
		    REMEMBERED_MS)
			table_remove(&seeker->requests, request);
}

void requests_init(struct seeker *seeker)
{
	table_init(&seeker->requests, sizeof(struct request_key),
		   sizeof(struct request), SEEKER_REQUEST_LIMIT);
}
