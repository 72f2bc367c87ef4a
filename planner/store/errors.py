"""What can go wrong with a database, in words that name the cause and the mend."""

import ssl

from neo4j.exceptions import DriverError, Neo4jError

from planner.model.errors import PlannerError


class StoreError(PlannerError):
    """The database cannot do what was asked."""


class UnreachableError(StoreError):
    """The server does not answer, or no longer does."""


class OutOfMemoryError(StoreError):
    """One transaction needs more memory than the server allows it."""


class ConflictError(StoreError):
    """The tag or the network's name is taken."""


class NotFoundError(StoreError):
    """There is no such plan or network."""


class StaleError(StoreError):
    """The input of a plan has changed since it was read."""


def code_of(error: BaseException) -> str:
    """The last part of a server's error code, such as `DatabaseNotFound`."""
    return (error.code or "").rpartition(".")[2] if isinstance(error, Neo4jError) else ""


def is_out_of_memory(error: BaseException) -> bool:
    """Neo4j calls these transient, but trying again is in vain."""
    return "OutOfMemory" in code_of(error) or code_of(error) == "TransactionMemoryLimit"


def explain(error: Neo4jError | DriverError, uri: str, database: str | None) -> StoreError:
    """Our error for one of the driver's."""
    if not isinstance(error, Neo4jError):
        return UnreachableError(f"Neo4j at {uri} is unreachable: {_why_unreachable(error)}")
    if is_out_of_memory(error):
        return OutOfMemoryError(
            f"Neo4j at {uri} ran out of memory for one transaction. Give it a larger heap."
        )
    mends = {
        "Unauthorized": "refuses the login: wrong password or user name. "
        "Check NEO4J_USERNAME and NEO4J_PASSWORD, or --username and --password.",
        "AuthenticationRateLimit": "has locked this user after several logins with a wrong "
        "password. Check NEO4J_PASSWORD, and try again in a few seconds.",
        "CredentialsExpired": "wants this user's password changed. Do that in Browser first.",
        "DatabaseNotFound": f"has no such database: {database!r}. "
        "Check NEO4J_DATABASE or --database, or leave it out to use the user's home database.",
        "AccessMode": "was asked to write by a query that may only read. Remove its updates.",
    }
    said = f"refuses: {error.message} ({code_of(error)})"
    return StoreError(f"Neo4j at {uri} {mends.get(code_of(error), said)}")


def _why_unreachable(error: BaseException) -> str:
    causes = list(_causes(error))
    text = " ".join(map(str, causes)).lower()
    if "looks like http" in text:
        return "that port speaks HTTP. Give the Bolt port, usually 7687."
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        return "its certificate is not trusted. For a self-signed one, use the scheme neo4j+ssc."
    if any(isinstance(cause, ssl.SSLError) for cause in causes) or "encrypted conn" in text:
        return "encryption failed. If the server has none, leave +s out of the scheme."
    for sign, reason in (
        ("cannot resolve", "the host name is unknown"),
        ("dns resolve", "the host name is unknown"),
        ("refused", "the connection was refused"),
        ("timed out", "it does not answer"),
        ("timeout", "it does not answer"),
        ("failed to obtain a connection", "it does not answer"),
        ("handshake", "it does not speak Bolt, or wants encryption (the scheme neo4j+s)"),
        ("routing", "no server answers for routing"),
    ):
        if sign in text:
            return f"{reason}. Check the address, and that the server is running."
    return "the connection was lost. Check that the server is running."


def _causes(error: BaseException | None) -> list[BaseException]:
    if error is None:
        return []
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    nested = [cause for member in members for cause in _causes(member)]
    return [error, *nested, *_causes(error.__cause__)]
