// SPDX-License-Identifier: GPL-2.0-only
/* Asks whether the firewall lets control packets in and out, and data across. */
#include "marasctl/doctor/firewall.h"

#include "marasd/wire/message.h"
#include "marasctl/command.h"
#include "marasctl/doctor/doctor.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/task.h"

/* One that no rule is likely to single out. */
#define DATA_PORT 50000

/* The kernel applies both kinds of iptables, if both have rules. */
enum backend {
	BACKEND_DEFAULT,
	BACKEND_LEGACY,
	BACKENDS,
};

static const char *const programs[FAMILIES][BACKENDS] = {
	{ "iptables", "iptables-legacy" },
	{ "ip6tables", "ip6tables-legacy" },
};

struct firewall {
	struct doctor *doctor;
	json_t *nftables;
	json_t *iptables[FAMILIES][BACKENDS];
};

static json_t *iptables_load(const char *program)
{
	struct error ignored;
	char saver[32], *text;
	json_t *tables;

	snprintf(saver, sizeof(saver), "%s-save", program);
	text = task_output(WORDS(saver), &ignored);
	tables = text ? iptables_parse(text) : NULL;
	free(text);
	return tables;
}

static void firewall_load(struct firewall *firewall)
{
	struct error ignored;
	char *text = task_output(WORDS("nft", "--json", "list", "ruleset"),
				 &ignored);

	firewall->nftables = text ? json_loads(text, 0, NULL) : NULL;
	free(text);
	for (int family = 0; family < FAMILIES; family++) {
		json_t **tables = firewall->iptables[family];

		tables[BACKEND_DEFAULT] =
			iptables_load(programs[family][BACKEND_DEFAULT]);
		if (*attribute_read("/proc/self/net/ip%s_tables_names",
				    family == FAMILY_IPV6 ? "6" : "")
			     .text)
			tables[BACKEND_LEGACY] =
				iptables_load(programs[family][BACKEND_LEGACY]);
	}
}

static bool trial_is_relayed(const struct trial *trial)
{
	return *trial->in && *trial->out;
}

static void report(struct doctor *doctor, const struct trial *trial,
		   const char *culprit)
{
	int version = address_family(&trial->source) == FAMILY_IPV4 ? 4 : 6;

	if (!trial_is_relayed(trial))
		doctor_trouble(
			doctor,
			*trial->in ? "firewall-input" : "firewall-output",
			"the firewall stops IPv%d control packets (UDP port %u) that %s %s: %s",
			version, trial->port,
			*trial->in ? "come by" : "leave by",
			*trial->in ? trial->in : trial->out, culprit);
	else if (strcmp(trial->state, "invalid") == 0)
		doctor_trouble(
			doctor, "firewall-invalid",
			"a relay may see only part of a connection, and the firewall stops such \"invalid\" IPv%d packets from %s to %s: %s",
			version, trial->in, trial->out, culprit);
	else
		doctor_trouble(
			doctor, "firewall-forward",
			"the firewall stops IPv%d packets that this node should relay from %s to %s: %s",
			version, trial->in, trial->out, culprit);
}

/* Its own commands last over a restart, but come after its "before" rules. */
static bool cure_by_ufw(struct doctor *doctor, json_t *tables,
			const struct trial *trial,
			const struct obstacle *obstacle)
{
	json_t *chains = json_object_get(tables, obstacle->table);

	if (obstacle->rule || (!json_object_get(chains, "ufw-user-input") &&
			       !json_object_get(chains, "ufw6-user-input")))
		return false;
	if (trial_is_relayed(trial))
		doctor_cure(doctor, "ufw route allow in on %s out on %s",
			    quoted(trial->in), quoted(trial->out));
	else
		doctor_cure(doctor,
			    "ufw allow %s on %s to any port %u proto udp",
			    *trial->in ? "in" : "out",
			    quoted(*trial->in ? trial->in : trial->out),
			    trial->port);
	return true;
}

/* The tests that single out the packet, in a program's own words. */
static struct error trial_tests(const struct trial *trial,
				const struct obstacle *obstacle, const char *in,
				const char *out, const char *port)
{
	bool has_in = *trial->in &&
		      strcmp(obstacle->base_chain, "POSTROUTING") != 0;
	bool has_out = *trial->out && !obstacle->is_before_routing;
	char number[32] = "";
	struct error tests;

	if (!trial_is_relayed(trial))
		snprintf(number, sizeof(number), "%s%u", port, trial->port);
	error_set(&tests, "%s%s%s%s%s", has_in ? in : "",
		  has_in ? quoted(trial->in) : "", has_out ? out : "",
		  has_out ? quoted(trial->out) : "", number);
	return tests;
}

static bool try_iptables(struct doctor *doctor, const char *program,
			 json_t *tables, const struct trial *trial)
{
	struct obstacle obstacle;
	struct error culprit;

	if (!iptables_stop(tables, trial, &obstacle))
		return false;
	if (obstacle.rule)
		error_set(&culprit, "%s -t %s %s", program, obstacle.table,
			  json_string_value(obstacle.rule));
	else
		error_set(&culprit, "%s -t %s -P %s DROP%s", program,
			  obstacle.table, obstacle.base_chain,
			  json_object_get(json_object_get(tables, "filter"),
					  "DOCKER") &&
					  trial_is_relayed(trial) ?
				  ", as Docker sets it" :
				  "");
	report(doctor, trial, culprit.text);
	if (!cure_by_ufw(doctor, tables, trial, &obstacle))
		doctor_cure(doctor, "%s -t %s -I %s%s -j ACCEPT", program,
			    quoted(obstacle.table), obstacle.base_chain,
			    trial_tests(trial, &obstacle, " -i ", " -o ",
					" -p udp --dport ")
				    .text);
	return true;
}

/* As the user wrote it, which its JSON is not. */
static struct error nftables_rule(const struct obstacle *obstacle)
{
	struct error rule;
	char *text = task_output(WORDS("nft", "--handle", "list", "chain",
				       obstacle->family, obstacle->table,
				       obstacle->chain),
				 &rule);
	char *rest = text, *line, handle[40];

	snprintf(handle, sizeof(handle), "# handle %" JSON_INTEGER_FORMAT,
		 json_integer_value(obstacle->rule));
	error_set(&rule, "%s", handle);
	while ((line = strsep(&rest, "\n"))) {
		const char *mark = strrchr(line, '#');

		if (mark && strcmp(mark, handle) == 0)
			error_set(&rule, "%s", line + strspn(line, "\t"));
	}
	free(text);
	return rule;
}

static bool try_nftables(struct firewall *firewall, const struct trial *trial)
{
	json_t *skipped = firewall->iptables[address_family(&trial->source)]
					    [BACKEND_DEFAULT];
	struct obstacle obstacle;
	struct error culprit;

	if (!nftables_stop(firewall->nftables, skipped, trial, &obstacle))
		return false;
	error_set(&culprit, "nft chain %s %s %s has \"%s\"", obstacle.family,
		  obstacle.table,
		  obstacle.rule ? obstacle.chain : obstacle.base_chain,
		  obstacle.rule ? nftables_rule(&obstacle).text :
				  "policy drop");
	report(firewall->doctor, trial, culprit.text);
	doctor_cure(firewall->doctor, "nft insert rule %s %s %s%s accept",
		    obstacle.family, quoted(obstacle.table),
		    quoted(obstacle.base_chain),
		    trial_tests(trial, &obstacle, " iifname ", " oifname ",
				" udp dport ")
			    .text);
	return true;
}

static bool firewall_stops(struct firewall *firewall, const struct trial *trial)
{
	enum family family = address_family(&trial->source);

	for (int backend = 0; backend < BACKENDS; backend++)
		if (try_iptables(firewall->doctor, programs[family][backend],
				 firewall->iptables[family][backend], trial))
			return true;
	return try_nftables(firewall, trial);
}

static void try_control(struct firewall *firewall, const char *interface,
			const struct address *own, unsigned int port)
{
	struct trial in = { "input", interface, "",   address_beside(own),
			    *own,    "udp",	port, "new" };
	struct trial out = { "output",	"",    interface, *own,
			     in.source, "udp", port,	  "new" };
	struct address group;

	address_parse(&group, address_family(own) == FAMILY_IPV4 ?
				      "224.0.0.109" :
				      "ff02::6d");
	if (!firewall_stops(firewall, &in)) {
		in.destination = group;
		firewall_stops(firewall, &in);
	}
	if (!firewall_stops(firewall, &out)) {
		out.destination = group;
		firewall_stops(firewall, &out);
	}
}

static void try_interface(struct firewall *firewall, const char *interface,
			  const struct address *own)
{
	struct doctor *doctor = firewall->doctor;
	unsigned int port = field_integer(doctor->status, "port");
	struct address other = address_beside(own);

	try_control(firewall, interface, own, MESSAGE_UDP_PORT);
	if (port && port != MESSAGE_UDP_PORT)
		try_control(firewall, interface, own, port);
	for (size_t i = 0; i < doctor->interface_count; i++) {
		struct trial data = {
			"forward", interface, doctor->interfaces[i],
			other,	   other,     "tcp",
			DATA_PORT, "new"
		};

		if (firewall_stops(firewall, &data))
			continue;
		data.state = "invalid";
		firewall_stops(firewall, &data);
	}
}

void examine_firewall(struct doctor *doctor)
{
	struct firewall firewall = { .doctor = doctor };

	if (!doctor->is_root)
		return;
	firewall_load(&firewall);
	for (int family = 0; family < FAMILIES; family++) {
		struct prefix own;

		/* Before a join there is no address; any will show most rules. */
		if (!doctor_address(doctor, family, &own) &&
		    (doctor->status ||
		     !prefix_parse(&own, family == FAMILY_IPV4 ? "10.128.0.2" :
								 "fd00::2")))
			continue;
		for (size_t i = 0; i < doctor->interface_count; i++)
			try_interface(&firewall, doctor->interfaces[i],
				      &own.address);
	}
	json_decref(firewall.nftables);
	for (int family = 0; family < FAMILIES; family++)
		for (int backend = 0; backend < BACKENDS; backend++)
			json_decref(firewall.iptables[family][backend]);
}
