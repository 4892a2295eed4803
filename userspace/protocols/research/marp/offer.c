// SPDX-License-Identifier: GPL-2.0-only
/* Offers take code to the nodes that no agent visits, and to those that join. */
#include <sys/param.h>

#include "protocols/research/marp/marp.h"

#define FIRST_OFFER_MS 250
#define LAST_OFFER_MS 32000
#define PIECE_LENGTH 512

static void offer_wait(struct role *role)
{
	struct node *node = role->marp->paths.node;

	node_start_timer(node, &role->offer,
			 role->offer_ms - prng_below(node_prng(node),
						     role->offer_ms / 2));
}

static void offer_send(struct timer *timer)
{
	struct role *role = container_of(timer, struct role, offer);
	struct message_writer writer;

	wire_begin(role->marp, &writer, MARP_OFFER);
	wire_add_code(&writer, &role->adopted);
	paths_post(&role->marp->paths, NULL, &writer, 0);
	role->offer_ms = MIN(2 * role->offer_ms, LAST_OFFER_MS);
	offer_wait(role);
}

void offers_start(struct role *role)
{
	role->offer.expire = offer_send;
	role->offer_ms = FIRST_OFFER_MS;
	offer_wait(role);
}

static void send_piece(struct marp *marp, const struct address *to,
		       const struct agent_file *file, uint32_t offset)
{
	struct message_writer writer;

	wire_begin(marp, &writer, MARP_PIECE);
	message_add(&writer, MARP_TLV_HASH, file->name.hash, AGENT_HASH_LENGTH);
	message_add_number(&writer, MARP_TLV_OFFSET, offset);
	message_add_number(&writer, MARP_TLV_LENGTH, file->length);
	message_add(&writer, MARP_TLV_BYTES, file->text + offset,
		    MIN(PIECE_LENGTH, file->length - offset));
	paths_post(&marp->paths, to, &writer, 0);
}

bool offer_receive_fetch(struct marp *marp, const struct address *from,
			 const struct message *message)
{
	uint8_t hash[AGENT_HASH_LENGTH];
	const struct role *role;
	uint32_t offset;

	if (!wire_read_hash(message, hash) ||
	    !message_number(message, MARP_TLV_OFFSET, &offset))
		return false;
	table_for_each(role, &marp->roles)
		if (offset < role->adopted.length &&
		    memcmp(role->adopted.name.hash, hash, sizeof(hash)) == 0)
			send_piece(marp, from, &role->adopted, offset);
	return true;
}
