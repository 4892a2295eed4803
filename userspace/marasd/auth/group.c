// SPDX-License-Identifier: GPL-2.0-only
/*
 * When a crowd starts together, a handshake for each pair would fill the air for
 * minutes. So such handshakes have a budget. Beyond it, a node broadcasts one challenge
 * to all, and each gathers its replies into a few broadcasts. Such a reply proves
 * only a peer whose last proof is older than the nonce, so it cannot be replayed.
 */
#include "marasd/auth/group.h"

#include <sodium.h>
#include <sys/param.h>

/* Peers that were heard so recently share the air. */
#define HEARD_MS 20000
/* Among n peers, one single challenge uses up n * n times this much of the budget. */
#define SINGLE_COST_MS 20
#define SINGLE_COST_MAX_MS 8000
#define SINGLE_BURST_MS 1000
#define GATHER_MS_PER_PEER 20
#define GATHER_MAX_MS 1500
#define ROUND_MS 2000
#define ROUND_DOUBLINGS 4

size_t group_size(const struct node *node)
{
	const struct peer *peer;
	size_t size = 0;

	table_for_each(peer, &node->auth->peers)
		size += node->now_ms - peer->heard_ms < HEARD_MS;
	return size;
}

bool group_allows_single(struct node *node)
{
	struct auth *auth = node->auth;
	int64_t size;

	if (auth->repaid_ms > node->now_ms + SINGLE_BURST_MS)
		return false;
	size = (int64_t)group_size(node);
	auth->repaid_ms = MAX(auth->repaid_ms, node->now_ms) +
			  MIN(SINGLE_COST_MS * size * size, SINGLE_COST_MAX_MS);
	return true;
}

void group_challenge(struct peer *peer)
{
	struct node *node = peer->node;
	struct mac_tlv mac_tlv = { .flags = MAC_TLV_CHALLENGE,
				   .target = *node_address(node) };
	struct auth *auth = node->auth;
	int64_t pause_ms = ROUND_MS << MIN(peer->group_tries, ROUND_DOUBLINGS);

	if (auth->group_nonce_ms && node->now_ms - auth->group_ms < pause_ms)
		return;
	peer->group_tries++;
	auth_renew_nonce(node, auth->group_nonce, &auth->group_nonce_ms);
	auth->group_ms = node->now_ms;
	memcpy(mac_tlv.challenge, auth->group_nonce, sizeof(mac_tlv.challenge));
	node_count(node, NODE_CHALLENGES);
	auth_send_mac_tlv(node, NULL, &mac_tlv);
}

/* The reply names a link address, so it is for the peers on one interface. */
static void group_send_reply(struct peer *first)
{
	struct node *node = first->node;
	struct mac_tlv mac_tlv = { .flags = MAC_TLV_REPLY,
				   .target = *node_address(node) };
	struct neighbour all = { .ifindex = first->key.ifindex };
	struct peer *peer;

	memcpy(mac_tlv.reply, first->owed, sizeof(mac_tlv.reply));
	first->is_owed = false;
	table_for_each(peer, &node->auth->peers) {
		if (!peer->is_owed || peer->key.ifindex != all.ifindex ||
		    mac_tlv.more_count == MAC_TLV_MORE_REPLIES)
			continue;
		memcpy(mac_tlv.more_replies[mac_tlv.more_count++], peer->owed,
		       sizeof(peer->owed));
		peer->is_owed = false;
	}
	node->setup.platform->link_address(node->setup.context, all.ifindex,
					   mac_tlv.link_address);
	if (token_bucket_take(&node->auth->replies, node,
			      AUTH_HANDSHAKES_PER_S))
		auth_send_mac_tlv(node, &all, &mac_tlv);
}

static void group_reply(struct timer *timer)
{
	struct auth *auth = container_of(timer, struct auth, group_reply);
	struct peer *peer;

	table_for_each(peer, &auth->peers)
		if (peer->is_owed)
			group_send_reply(peer);
}

void group_owe_reply(struct peer *peer, const uint8_t *nonce)
{
	struct node *node = peer->node;
	struct auth *auth = node->auth;
	size_t size = group_size(node);
	uint32_t gather_ms = MIN(GATHER_MS_PER_PEER * size, GATHER_MAX_MS);

	memcpy(peer->owed, nonce, sizeof(peer->owed));
	peer->is_owed = true;
	auth->group_reply.expire = group_reply;
	if (!timer_is_running(&auth->group_reply))
		node_start_timer(node, &auth->group_reply,
				 gather_ms / 2 + prng_below(&node->prng,
							    gather_ms / 2));
}

bool group_is_answered(const struct peer *peer, const struct mac_tlv *reply)
{
	const struct node *node = peer->node;
	const struct auth *auth = node->auth;
	bool is_found = auth_nonce_matches(node, auth->group_nonce,
					   auth->group_nonce_ms, reply->reply);

	for (size_t i = 0; i < reply->more_count; i++)
		is_found |= auth_nonce_matches(node, auth->group_nonce,
					       auth->group_nonce_ms,
					       reply->more_replies[i]);
	return is_found && peer->proven_ms < auth->group_nonce_ms;
}

void group_reset(struct node *node)
{
	timer_stop(&node->auth->group_reply);
	node->auth->group_nonce_ms = 0;
}
