// SPDX-License-Identifier: GPL-2.0-only
/* Encodes agents, their messages and the names of their code as RFC 5444 TLVs. */
#include <sys/param.h>

#include "protocols/research/marp/marp.h"

void wire_begin(struct marp *marp, struct message_writer *writer,
		enum marp_kind kind)
{
	message_begin(writer, MARP_MESSAGE_TYPE,
		      address_length(node_address(marp->paths.node)),
		      &(struct message_header){ .kind = kind });
}

static void add_role(struct message_writer *writer,
		     const struct agent_role *role)
{
	message_add(writer, MARP_TLV_NAME, role->text, strlen(role->text));
}

void wire_add_code(struct message_writer *writer, const struct agent_file *code)
{
	add_role(writer, &code->name.role);
	if (!code->is_signed)
		return;
	message_add_number(writer, MARP_TLV_VERSION, code->name.version);
	message_add(writer, MARP_TLV_HASH, code->name.hash, AGENT_HASH_LENGTH);
}

bool wire_read_hash(const struct message *message, uint8_t *hash)
{
	struct span value;

	if (!message_find(message, MARP_TLV_HASH, &value) ||
	    value.length != AGENT_HASH_LENGTH)
		return false;
	memcpy(hash, value.bytes, value.length);
	return true;
}

bool wire_read_code(const struct message *message, struct agent_name *name)
{
	struct span role;

	*name = (struct agent_name){ 0 };
	message_number(message, MARP_TLV_VERSION, &name->version);
	return message_find(message, MARP_TLV_NAME, &role) &&
	       agent_role_parse(&name->role, (const char *)role.bytes,
				role.length) &&
	       (!name->version || wire_read_hash(message, name->hash));
}

void wire_send_envelope(struct marp *marp, const struct envelope *envelope,
			const struct address *to)
{
	const struct role *role = table_find(&marp->roles, &envelope->role);
	const struct agent_file *code = role ? role_code(role) : NULL;
	struct message_writer writer;

	if (envelope->addressee.length) {
		wire_begin(marp, &writer, MARP_AGENT_MESSAGE);
		message_add(&writer, MARP_TLV_NAME, envelope->addressee.bytes,
			    envelope->addressee.length);
	} else if (code) {
		wire_begin(marp, &writer, MARP_AGENT);
		wire_add_code(&writer, code);
		message_add_number(&writer, MARP_TLV_FAMILY, envelope->family);
		message_add_number(&writer, MARP_TLV_LIFETIME,
				   envelope->ends_ms - marp_now_ms(marp) -
					   MARP_HOP_MS);
	} else {
		return;
	}
	message_add(&writer, MARP_TLV_VALUE, envelope->value.bytes,
		    envelope->value.length);
	paths_transmit(&marp->paths, to, &writer, 0);
}

bool wire_read_envelope(const struct marp *marp, const struct message *message,
			struct envelope *envelope, struct agent_name *code)
{
	struct span value, name;
	uint32_t lifetime_ms;

	*envelope = (struct envelope){ 0 };
	*code = (struct agent_name){ 0 };
	if (!message_find(message, MARP_TLV_VALUE, &value) || !value.length ||
	    value.length > VALUE_MAX_LENGTH)
		return false;
	memcpy(envelope->value.bytes, value.bytes, value.length);
	envelope->value.length = value.length;
	if (message->header.kind == MARP_AGENT_MESSAGE)
		return message_find(message, MARP_TLV_NAME, &name) &&
		       name.length &&
		       label_append(&envelope->addressee, name.bytes,
				    name.length);
	if (!wire_read_code(message, code) ||
	    !message_number(message, MARP_TLV_FAMILY, &envelope->family) ||
	    !message_number(message, MARP_TLV_LIFETIME, &lifetime_ms))
		return false;
	envelope->role = code->role;
	envelope->ends_ms = marp_now_ms(marp) +
			    MIN(lifetime_ms, MARP_LIFETIME_MS);
	return true;
}
