"""One process's handles on the shared state."""

from stayline_catalogue.channels.channels import Channels
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.identity import mark_store
from stayline_catalogue.datasets.datasets import Datasets
from stayline_catalogue.jobs.broker import Broker
from stayline_catalogue.jobs.dispatch import Dispatcher
from stayline_catalogue.jobs.jobs import Jobs
from stayline_catalogue.jobs.results import Results
from stayline_catalogue.jobs.submission import Submitter
from stayline_catalogue.jobs.tasks import Tasks
from stayline_catalogue.keys import Keys
from stayline_catalogue.lineage import Lineage
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import open_store
from stayline_catalogue.structures.assessing import Assessing
from stayline_catalogue.structures.structures import Structures


class Catalogue:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.store = open_store(settings)
        self.broker = Broker(settings)
        self.datasets = Datasets(self.database, self.store)
        self.jobs = Jobs(self.database)
        self.lineage = Lineage(self.database)
        self.tasks = Tasks(self.database, settings.lease_seconds)
        self.results = Results(self.store)
        self.channels = Channels(self.database, self.store, self.datasets, self.results)
        self.dispatcher = Dispatcher(self.database, self.broker)
        self.submit = Submitter(self.database, self.channels, self.dispatcher, settings)
        self.structures = Structures(self.database)
        self.assessing = Assessing(self.database, self.channels, self.submit, self.results)
        self.keys = Keys(self.database)

    def prepare(self) -> None:
        """Migrate the database and create the store. Any number of processes may do so at once."""
        self.database.migrate()
        self.store.prepare()
        mark_store(self.database, self.store)

    def close(self) -> None:
        self.broker.close()
        self.database.close()
