// SPDX-License-Identifier: GPL-2.0-only
/* Records findings, and builds the shell commands that cure them. */
#include "marasctl/doctor/finding.h"

#include "marasctl/util/output.h"

#include "marasctl/host/task.h"

void finding_add(struct doctor *doctor, const char *severity, const char *id,
		 struct string message)
{
	text_clean(message.text);
	json_array_append_new(doctor->findings,
			      json_pack("{ss ss ss sn}", "id", id, "severity",
					severity, "text", message.text,
					"cure"));
}

void cure_append(struct doctor *doctor, const char *separator, const char *text)
{
	json_t *finding = json_array_get(doctor->findings,
					 json_array_size(doctor->findings) - 1);
	const char *cure = field_text(finding, "cure");

	json_object_set_new(finding, "cure",
			    json_sprintf("%s%s%s", cure, *cure ? separator : "",
					 text));
}

void doctor_cure_by_joining(struct doctor *doctor, const char *flag,
			    const char *value)
{
	json_t *args = doctor->record.args;

	doctor_cure(doctor, "marasctl leave && marasctl join");
	if (flag)
		cure_append(doctor, " ", formatted("%s %s", flag, value));
	for (size_t i = 0; i < json_array_size(args); i++) {
		const char *word = json_string_value(json_array_get(args, i));

		if (word && flag && strcmp(word, flag) == 0)
			i++;
		else if (word)
			cure_append(doctor, " ", quoted(word));
	}
}

void doctor_cure_by_passphrase(struct doctor *doctor)
{
	const char *flag = "--passphrase-file";

	array_for_each(word, doctor->record.args)
		if (!strcmp(json_string_value(word) ?: "", "--ask-passphrase"))
			flag = NULL;
	doctor_cure_by_joining(doctor, flag, "PASSPHRASE-FILE");
}

struct string doctor_interface_args(const struct doctor *doctor)
{
	struct string out = { "" };

	for (size_t i = 0; i < doctor->interface_count; i++)
		out = string_format("%s%s%s", out.text, i ? " " : "",
				    quoted(doctor->interfaces[i]));
	return out;
}

struct string doctor_key_file(const struct doctor *doctor)
{
	const char *path = field_text(doctor->status, "key_file");
	struct string directory =
		task_start_directory(field_integer(doctor->status, "pid"));

	if (!*path || *path == '/' || !*directory.text)
		return string_format("%s", path);
	return string_format("%s/%s", directory.text, path);
}

bool doctor_address(const struct doctor *doctor, enum family family,
		    struct prefix *address)
{
	field_for_each(entry, doctor->status, "families") {
		address->bits = field_integer(entry, "prefix_length");
		if (address_parse(&address->address,
				  field_text(entry, "address")) &&
		    address_family(&address->address) == family)
			return true;
	}
	return false;
}

json_t *doctor_interface(const struct doctor *doctor, const char *name)
{
	return field_find(doctor->status, "interfaces", "name", name);
}

bool doctor_carries(const struct doctor *doctor, const char *interface,
		    enum family family)
{
	return field_is_true(doctor_interface(doctor, interface),
			     family == FAMILY_IPV4 ? "ipv4" : "ipv6");
}

/* The last two bits become 01 or 10, which no network or broadcast address has. */
struct address address_of_peer(const struct address *own)
{
	struct address other = *own;
	uint8_t *last = &other.bytes[ADDRESS_MAX_LENGTH - 1];

	*last = (*last & ~3) | ((*last & 3) == 1 ? 2 : 1);
	return other;
}
