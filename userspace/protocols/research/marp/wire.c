// SPDX-License-Identifier: GPL-2.0-only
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

void wire_send_cargo(struct marp *marp, const struct cargo *cargo,
		     const struct address *to)
{
	const struct role *role = table_find(&marp->roles, &cargo->role);
	const struct agent_file *code = role ? role_code(role) : NULL;
	struct message_writer writer;

	if (cargo->addressee.length) {
		wire_begin(marp, &writer, MARP_LETTER);
		message_add(&writer, MARP_TLV_NAME, cargo->addressee.bytes,
			    cargo->addressee.length);
	} else if (code) {
		wire_begin(marp, &writer, MARP_AGENT);
		wire_add_code(&writer, code);
		message_add_number(&writer, MARP_TLV_FAMILY, cargo->family);
		message_add_number(&writer, MARP_TLV_LIFETIME,
				   cargo->ends_ms - marp_now_ms(marp) -
					   MARP_HOP_MS);
	} else {
		return;
	}
	message_add(&writer, MARP_TLV_VALUE, cargo->value.bytes,
		    cargo->value.length);
	paths_post(&marp->paths, to, &writer, 0);
}

bool wire_read_cargo(const struct marp *marp, const struct message *message,
		     struct cargo *cargo, struct agent_name *code)
{
	struct span value, name;
	uint32_t lifetime_ms;

	*cargo = (struct cargo){ 0 };
	*code = (struct agent_name){ 0 };
	if (!message_find(message, MARP_TLV_VALUE, &value) || !value.length ||
	    value.length > VALUE_MAX_LENGTH)
		return false;
	memcpy(cargo->value.bytes, value.bytes, value.length);
	cargo->value.length = value.length;
	if (message->header.kind == MARP_LETTER)
		return message_find(message, MARP_TLV_NAME, &name) &&
		       name.length &&
		       token_append(&cargo->addressee, name.bytes, name.length);
	if (!wire_read_code(message, code) ||
	    !message_number(message, MARP_TLV_FAMILY, &cargo->family) ||
	    !message_number(message, MARP_TLV_LIFETIME, &lifetime_ms))
		return false;
	cargo->role = code->role;
	cargo->ends_ms = marp_now_ms(marp) + MIN(lifetime_ms, MARP_LIFETIME_MS);
	return true;
}
